"""Compiling every numba kernel beforehand, so that no slider waits on the compiler."""

import asyncio
import importlib
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

from . import cache
from .course import PACKAGE

ENGINE = ("models", "filters", "estimation", "diagnostics")
FIRST = "sslab.filters.kalman"  # All that chapter 0 needs.
_COMMAND = [sys.executable, "-P", "-m", "sslab.app.warm_up"]


def modules() -> list[str]:
    """The modules that define ``_warm_up``, found without importing any. `FIRST` leads."""
    found = [
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        for part in ENGINE
        for path in sorted((PACKAGE / part).rglob("*.py"))
        if "\ndef _warm_up(" in path.read_text(encoding="utf-8")
    ]
    return sorted(found, key=lambda module: module != FIRST)


def warm_up(module: str) -> None:
    """Compile a module's kernels, or load them from numba's cache."""
    importlib.import_module(module)._warm_up()


def is_compiled() -> bool:
    """Whether numba's cache is full."""
    return cache.load("compiled", _state()) is not None


def ensure_compiled() -> None:
    """Fill numba's cache unless it is full, in another process so that this one stays small."""
    if not is_compiled():
        if subprocess.run(_COMMAND).returncode:
            sys.exit("sslab: the engine could not be compiled.")
        cache.save("compiled", _state())


class Compilation:
    """The same, behind a server that is already answering."""

    def __init__(self, needed: bool) -> None:
        self.done, self.total = 0, len(modules()) * needed
        self.begun, self.finished = asyncio.Event(), asyncio.Event()  # `FIRST`, and all the rest

    async def run(self) -> None:
        """Compile, and count the modules. Should that fail, each is compiled on first use."""
        if not self.total:
            return
        process = await asyncio.create_subprocess_exec(*_COMMAND, stdout=asyncio.subprocess.PIPE)
        try:
            while process.stdout and (line := await process.stdout.readline()):
                print(line.decode().rstrip(), flush=True)
                if b"sslab." in line and line.startswith(b" "):
                    self.done += 1
                    self.begun.set()
            if not await process.wait():
                cache.save("compiled", _state())
        finally:
            with suppress(ProcessLookupError):
                process.kill()
            await process.wait()

    def finish(self) -> None:
        """Let every page go ahead."""
        self.done = self.total
        self.begun.set()
        self.finished.set()


def _state() -> str:
    return cache.fingerprint(PACKAGE.rglob("*.nbi")) + os.environ.get("NUMBA_CACHE_DIR", "")


def _compile_all() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C needs no traceback.
    print("Compiling the engine. This is needed once, after installing or changing sslab.")
    names = modules()
    for done, name in enumerate(names, start=1):
        print(f"  {done:>2} of {len(names)}  {name:<40}", end="", flush=True)
        start = time.perf_counter()
        warm_up(name)
        print(f"{time.perf_counter() - start:5.1f} s", flush=True)
    importlib.import_module("matplotlib.font_manager")  # It lists the fonts on first use.


if __name__ == "__main__":
    _compile_all()
