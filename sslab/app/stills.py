"""Each lab's opening picture, which stands in its place on a page until the lab is live.

They are drawn once, by a process that gives way to all others, and cached.
"""

import asyncio
import base64
import json
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache as once
from types import SimpleNamespace
from typing import Any

from . import cache
from .course import Chapter
from .environment import QUICK

_key = once(cache.fingerprint)
_read: dict[str, bytes] = {}  # By each cell's source. Every visit asks for those of its chapter.


def picture(source: str) -> bytes:
    """The JPEG of the lab that a cell shows, or nothing if it has not been drawn."""
    if not _read.get(source):
        _read[source] = base64.b64decode(cache.load(f"still {source}", _key()) or "")
    return _read[source]


async def draw_missing(course: Iterable[Chapter]) -> None:
    sources = (source for chapter in course for source in chapter.plain_labs.values())
    if missing := [s for s in sources if cache.load(f"still {s}", _key()) is None]:
        command = sys.executable, "-P", "-m", __name__
        process = await asyncio.create_subprocess_exec(
            *command, stdin=asyncio.subprocess.PIPE, env=os.environ | QUICK
        )
        try:
            await process.communicate(json.dumps(missing).encode())
        finally:
            with suppress(ProcessLookupError):
                process.kill()
            await process.wait()


def _draw(source: str) -> None:
    from .. import labs

    def show(*arguments: Any, **settings: Any) -> None:
        view = labs._view(*arguments, **settings)
        view.worker.wait()
        images.append(view.worker.frame.image if view.worker.frame else b"")
        view.close()

    images: list[bytes] = []
    with suppress(Exception):  # The page itself will say what is wrong with the cell.
        exec(source, {"labs": SimpleNamespace(**vars(labs) | {"show": show})})
    cache.save(f"still {source}", _key(), base64.b64encode(b"".join(images[:1])).decode())


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(19)
    with suppress(KeyboardInterrupt):
        for cell in json.load(sys.stdin):
            _draw(cell)
