"""A bad network between a browser and a server of our own, both on loopback."""

import asyncio
import threading
from contextlib import suppress
from urllib.parse import urlsplit


def _abort(writer):
    with suppress(AttributeError):  # What Python 3.11 raises if it has just finished closing.
        writer.transport.abort()


class Network:
    """Relays a port to the server. It stands in for the server wherever a test needs an address."""

    def __init__(self, server):
        self.server, self.delay, self.up = server, 0.0, True
        self._writers, self._deaf = set(), set()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        start = asyncio.start_server(self._relay, "127.0.0.1", 0)
        self._listener = asyncio.run_coroutine_threadsafe(start, self._loop).result()
        self.origin = f"http://127.0.0.1:{self._listener.sockets[0].getsockname()[1]}"

    def url(self, path):
        return self.server.url(path).replace(self.server.origin, self.origin)

    def chapter(self, name):
        return self.url(f"/voila/render/{name}.ipynb")

    def lose_packets(self):
        """Connections seem to stay open, and carry nothing. New ones fail."""
        self.up = False
        self._call(lambda: self._deaf.update(self._writers))

    def come_back(self, resetting=True):
        """Without ``resetting``, neither end is told that its old connections are dead."""
        if resetting:
            self.drop_connections()
        self.up = True

    def drop_connections(self):
        self._call(lambda: [_abort(writer) for writer in self._writers])

    def _call(self, function):
        async def call():
            function()

        asyncio.run_coroutine_threadsafe(call(), self._loop).result()

    async def _relay(self, reader, writer):
        ends = {writer}
        with suppress(OSError, asyncio.CancelledError):
            if self.up:
                port = urlsplit(self.server.origin).port
                far_reader, far_writer = await asyncio.open_connection("127.0.0.1", port)
                ends.add(far_writer)
                self._writers |= ends
                await asyncio.gather(
                    self._carry(reader, far_writer), self._carry(far_reader, writer)
                )
        self._writers -= ends
        for end in ends:
            _abort(end)

    async def _carry(self, reader, writer):
        def deliver(data):
            if writer not in self._deaf and not writer.is_closing():
                writer.write(data) if data else writer.close()

        due, data = 0.0, True
        while data:
            data = await reader.read(2**16)
            due = max(due + 1e-6, self._loop.time() + self.delay)  # Never out of order.
            self._loop.call_at(due, deliver, data)
        await writer.wait_closed()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        async def close():
            self._listener.close()
            relays = asyncio.all_tasks() - {asyncio.current_task()}
            for relay in relays:
                relay.cancel()
            await asyncio.gather(*relays, return_exceptions=True)
            await asyncio.sleep(0)

        asyncio.run_coroutine_threadsafe(close(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()
