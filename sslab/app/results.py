"""A chapter's tables and figures, computed once and shown to everyone.

They are seeded, so they are the same for every visitor. A visitor's own kernel is then left with
only the labs, and a page does not wait for a Monte Carlo experiment near its end.
"""

import asyncio
import json
from collections.abc import AsyncIterator
from contextlib import suppress
from pathlib import Path

from . import cache
from .course import Chapter
from .kernels import KernelDied, Kernels

# This kernel gives way to the labs, for which people are waiting.
GIVE_WAY = {0: "getattr(__import__('os'), 'nice', int)(10)"}


class Results:
    """The HTML that a chapter's cells display, by position, leaving out the live ones."""

    def __init__(self, chapter: Chapter, kernels: Kernels, compiled: asyncio.Event) -> None:
        self.chapter = chapter
        self.failed = False
        self._name = str(chapter.path)
        self._key = cache.fingerprint(_inputs(chapter.path))
        self._code = {i: s for i, s in chapter.code.items() if not chapter.cells[i].live}
        saved = cache.load(self._name, self._key)
        self.html: dict[int, str] = dict(json.loads(saved)) if saved else {}
        self._finished = self.html.keys() == self._code.keys()
        self._news = asyncio.Condition()
        if not self._finished:
            self._task = asyncio.create_task(self._compute(kernels, compiled))

    async def follow(self) -> AsyncIterator[tuple[int, str]]:
        """Each cell's position and HTML, as soon as there is any."""
        for position in self._code:
            async with self._news:
                while position not in self.html and not self._finished:
                    await self._news.wait()
            if position in self.html:
                yield position, self.html[position]

    async def _compute(self, kernels: Kernels, compiled: asyncio.Event) -> None:
        kernel, succeeded = "", []
        try:
            await compiled.wait()
            with suppress(KernelDied, OSError):
                kernel = await kernels.start()
                async for _ in kernels.run(kernel, GIVE_WAY):
                    pass
                async for position, html, success in kernels.run(kernel, self.chapter.code):
                    succeeded.append(success)
                    if position in self._code:
                        self.html[position] = html
                        await self._announce()
        finally:
            self.failed = sum(succeeded) < len(self.chapter.code)
            self._finished = True
            if not self.failed:
                cache.save(self._name, self._key, json.dumps(list(self.html.items())))
            await self._announce()
            await kernels.stop(kernel)

    async def _announce(self) -> None:
        async with self._news:
            self._news.notify_all()


def _inputs(notebook: Path) -> list[Path]:
    """The notebook, and the files beside it that it may read."""
    beside = [file for file in notebook.parent.iterdir() if file.suffix != ".ipynb"]
    return [notebook, *filter(Path.is_file, beside)]
