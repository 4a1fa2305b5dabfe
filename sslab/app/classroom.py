"""Who has which kernel, how many there may be, and when each is taken back."""

import asyncio
import time
import uuid
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import zmq

from . import limits
from .course import Chapter
from .kernels import KernelDied, Kernels, log
from .results import Results
from .warm_up import Compilation

GRACE = 30.0  # Seconds for which a kernel waits for its page to connect, or to come back.
QUIET = 3.0  # Seconds without an arrival before spare kernels are replaced.
PREHEAT = {0: "import sslab.app.kernel_main; sslab.app.kernel_main.preheat()"}


class Full(Exception):
    """Every kernel that the server may run is in use."""


@dataclass
class Visit:
    """One open page. ``labs`` gives its live cells' HTML, or None if the kernel died first."""

    kernel: str
    visitor: str
    labs: asyncio.Task[dict[int, str] | None]
    connections: int = 0  # Requests and websockets that the page holds open.
    last_seen: float = field(default_factory=time.monotonic)


class Classroom:
    """Gives each page a kernel, up to ``places`` at once, and keeps ``spares`` ready."""

    def __init__(self, kernels: Kernels, places: int, spares: int, engine: Compilation) -> None:
        self.kernels, self.engine = kernels, engine
        self.visits: dict[str, Visit] = {}
        self._places, self._spares_wanted = places, spares
        self._spares: deque[str] = deque()
        self._results: dict[Path, Results] = {}
        self._door = asyncio.Lock()
        self._last_arrival = -QUIET

    async def admit(self, visitor: str, chapter: Chapter) -> Visit:
        """Find a kernel, and set it to build the chapter's labs."""
        async with self._door:
            if len(self.visits) >= self._places or not limits.has_room():
                raise Full
            self._last_arrival = time.monotonic()
            kernel = await self._spare() or str(uuid.uuid4())
            if self._gate(chapter).is_set() and not await self._start(kernel):
                raise Full
            labs = asyncio.create_task(self._build(kernel, chapter))
            self.visits[kernel] = Visit(kernel, visitor, labs)
            return self.visits[kernel]

    async def dismiss(self, visit: Visit) -> None:
        """Take back the kernel, whatever it is doing."""
        if self.visits.pop(visit.kernel, None):
            await self.kernels.stop(visit.kernel)

    def results(self, chapter: Chapter, retry: bool = False) -> Results:
        """The chapter's shared results, begun now unless an earlier visit began them."""
        known = self._results.get(chapter.path)
        if known is None or known.chapter != chapter or (retry and known.failed):
            self._results[chapter.path] = Results(chapter, self.kernels, self._gate(chapter))
        return self._results[chapter.path]

    async def reclaim(self) -> None:
        """For ever, dismiss the visits whose page has gone or whose kernel has died."""
        while True:
            for visit in list(self.visits.values()):
                if visit.connections:
                    visit.last_seen = time.monotonic()
                gone = time.monotonic() - visit.last_seen > GRACE
                dead = visit.labs.done() and not await self.kernels.alive(visit.kernel)
                if gone or dead:
                    await self.dismiss(visit)
            await asyncio.sleep(0.5)

    async def keep_spares(self) -> None:
        """For ever, replace the spare kernels, but not while pages need the processor."""
        while True:
            loading = any(not visit.labs.done() for visit in self.visits.values())
            if not loading and time.monotonic() - self._last_arrival > QUIET:
                await self.add_spare()
            await asyncio.sleep(0.5)

    async def add_spare(self) -> None:
        """Preheat one more kernel, if one is wanted and there is a place for it."""
        wanted = len(self._spares) < min(self._spares_wanted, self._places - len(self.visits))
        if wanted and limits.has_room() and await self._start(kernel := str(uuid.uuid4())):
            await self._run(kernel, PREHEAT)
            if len(self._spares) < self._places - len(self.visits):
                self._spares.append(kernel)
            else:
                await self.kernels.stop(kernel)

    def _gate(self, chapter: Chapter) -> asyncio.Event:
        """What must be compiled before a chapter is run."""
        return self.engine.begun if chapter.path.name.startswith("00") else self.engine.finished

    async def _start(self, kernel: str) -> bool:
        try:
            if kernel not in self.kernels.manager:
                await self.kernels.start(kernel)
        except (OSError, MemoryError, zmq.ZMQError) as error:
            log.warning("A kernel could not be started: %s", error)
            return False
        return True

    async def _build(self, kernel: str, chapter: Chapter) -> dict[int, str] | None:
        await self._gate(chapter).wait()
        if kernel in self.visits and await self._start(kernel):
            if kernel in self.visits:
                return await self._run(kernel, chapter.live_code)
            await self.kernels.stop(kernel)  # The page left while it was starting.
        return None

    async def _spare(self) -> str | None:
        while self._spares:
            if await self.kernels.alive(kernel := self._spares.popleft()):
                return kernel
            await self.kernels.stop(kernel)
        return None

    async def _run(self, kernel: str, code: dict[int, str]) -> dict[int, str] | None:
        with suppress(KernelDied):
            return {position: html async for position, html, _ in self.kernels.run(kernel, code)}
        return None
