"""Starting Python kernels, and running a chapter's cells in them."""

import asyncio
import logging
import os
import re
import signal
import sys
import tempfile
import uuid
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import suppress
from pathlib import Path
from queue import Empty
from typing import Any

import zmq
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_server.services.kernels.kernelmanager import (
    AsyncMappingKernelManager,
    ServerKernelManager,
)
from traitlets.config import Config

from .environment import QUICK
from .forking import ForkProvisioner, WarmParent
from .markup import Output, outputs_html

log = logging.getLogger("sslab")

LONGEST_SOCKET_FOLDER = 45  # A Unix socket's path has 103 bytes, and its name takes 56 of them.


class KernelDied(Exception):
    """The kernel's process ended before its work did."""


class _ThisPython(KernelSpecManager):
    """Runs the Python that runs the server, whatever other kernels are installed."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        command = [sys.executable, "-P", "-m", "sslab.app.kernel_main", "-f", "{connection_file}"]
        return KernelSpec(argv=command, language="python", display_name="Python")


class _Manager(ServerKernelManager):
    """Jupyter looks a provisioner up among installed plug-ins, unless it is handed one."""

    async def _async_pre_start_kernel(self, **options: Any) -> Any:
        manager: Any = self.parent
        self.provisioner = ForkProvisioner(
            kernel_id=self.kernel_id or options["kernel_id"], kernel_spec=self.kernel_spec,
            parent=self, warm=manager.warm,
        )  # fmt: skip
        return await super()._async_pre_start_kernel(**options)

    def emit(self, schema_id: str, data: dict[str, Any]) -> None:
        """Nobody listens to its events, and each kernel would parse their schema again."""


class _Managers(AsyncMappingKernelManager):
    """Jupyter reads all that kernels send, to find idle ones. Here a page says when it goes."""

    def start_watching_activity(self, kernel_id: str) -> None:
        kernel: Any = self.get_kernel(kernel_id)
        kernel.execution_state = "idle"  # A page would wait for as long as it was "starting".


class Kernels:
    """Kernels that work in ``folder`` and keep their sockets in ``scratch``."""

    def __init__(self, folder: Path, scratch: str, dashboard: bool) -> None:
        # With TCP, kernels that start together can lose a race for a port.
        sockets = sys.platform != "win32" and len(scratch) <= LONGEST_SOCKET_FOLDER
        # A restarted kernel would hold none of the page's widgets.
        options = {"autorestart": False, "transport": "ipc" if sockets else "tcp"}
        self.manager: Any = _Managers(
            config=Config(KernelManager=options),
            connection_dir=scratch,
            kernel_spec_manager=_ThisPython(),
            kernel_manager_class=f"{__name__}._Manager",
            buffer_offline_messages=False,  # A lab asks again for whatever it has missed.
            root_dir=str(folder),
            log=log,
        )
        inherited = {k: v for k, v in os.environ.items() if not re.match("SSLAB_|MPLBACKEND", k)}
        own = {"IPYTHONDIR": scratch, **QUICK, **({"SSLAB_DASHBOARD": "1"} if dashboard else {})}
        self._environment = inherited | own
        self.warm = WarmParent(folder, self._environment)
        vars(self.manager)["warm"] = self.warm  # For `_Manager` to find.
        self.manager.context.set(zmq.MAX_SOCKETS, self.manager.context.get(zmq.SOCKET_LIMIT))

    async def start(self, kernel: str | None = None) -> str:
        """Launch a kernel and return its id, without waiting for it to answer."""
        kernel = kernel or str(uuid.uuid4())
        return await self.manager.start_kernel(kernel_id=kernel, path="", env=self._environment)

    async def alive(self, kernel: str) -> bool:
        return kernel in self.manager and await self.manager.get_kernel(kernel).is_alive()

    async def stop(self, kernel: str) -> None:
        """Kill it. It holds nothing worth saving, and may be too busy to be asked."""
        if kernel in self.manager:
            await self.manager.shutdown_kernel(kernel, now=True)

    async def stop_all(self) -> None:
        kernels = self.manager.list_kernel_ids()
        await asyncio.gather(*map(self.stop, kernels), return_exceptions=True)
        await self.warm.stop()

    async def run(self, kernel: str, code: dict[int, str]) -> AsyncIterator[tuple[int, str, bool]]:
        """Run cells in turn, yielding each one's position, its HTML, and whether it succeeded."""
        if kernel not in self.manager:
            raise KernelDied
        client = self.manager.get_kernel(kernel).client()
        client.start_channels(stdin=False, hb=False, control=False)
        try:
            await self._unless_dead(kernel, _connected(client))
            for position, source in code.items():
                outputs = await self._unless_dead(kernel, _execute(client, source))
                succeeded = all(output["kind"] != "error" for output in outputs)
                yield position, outputs_html(outputs), succeeded
        finally:
            client.stop_channels()

    async def _unless_dead(self, kernel: str, work: Any) -> Any:
        task = asyncio.ensure_future(work)
        try:
            while not task.done():
                if not await self.alive(kernel):
                    raise KernelDied
                await asyncio.wait([task], timeout=0.5)
            return task.result()
        finally:
            task.cancel()


async def _connected(client: Any) -> None:
    """Until the kernel's output reaches us. ``wait_for_ready`` would then idle for 0.2 s more."""
    while True:
        await client.kernel_info(reply=True)
        with suppress(Empty):
            await client.get_iopub_msg(timeout=0.05)
            return


async def _execute(client: Any, source: str) -> list[Output]:
    outputs: list[Output] = []

    def collect(message: dict[str, Any]) -> None:
        kind, content = message["msg_type"], message["content"]
        if kind == "clear_output":
            outputs.clear()
        elif kind == "stream" and content["name"] == "stderr":
            log.warning("%s", content["text"].rstrip())
        elif kind == "stream" and outputs and outputs[-1]["kind"] == "stream":
            outputs[-1]["text"] += content["text"]
        elif kind in ("stream", "display_data", "execute_result", "error"):
            outputs.append({"kind": kind, **content})
        if kind == "error":
            traceback = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(content["traceback"]))
            log.error("A cell failed.\n%s", traceback)

    await client.execute_interactive(
        source, allow_stdin=False, stop_on_error=False, output_hook=collect
    )
    return outputs


def run_until_stopped(
    main: Callable[[Kernels], Coroutine[Any, Any, None]], folder: Path, dashboard: bool
) -> None:
    """Run ``main`` to its end or until a signal says to stop, and leave no kernel behind.

    A signal is reported as ``KeyboardInterrupt``.
    """

    async def supervise(scratch: str) -> bool:
        kernels = Kernels(folder, scratch, dashboard)
        loop, task = asyncio.get_running_loop(), asyncio.create_task(main(kernels))
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            number = getattr(signal, name, None)
            if number and (name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN):
                signal.signal(number, lambda *_: loop.call_soon_threadsafe(task.cancel))
        await asyncio.wait([task])
        await kernels.stop_all()
        return task.cancelled() or bool(task.result())

    logging.basicConfig(format="%(message)s")
    # ZeroMQ needs a selector, which is not the default on Windows.
    with (
        tempfile.TemporaryDirectory(prefix="sslab-", ignore_cleanup_errors=True) as scratch,
        asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner,
    ):
        asyncio.set_event_loop(runner.get_loop())
        if runner.run(supervise(scratch)):
            raise KeyboardInterrupt
