"""How long a chapter takes to become usable, beside a stock Voilà page with one figure.

A chapter is usable when its first lab has shown its first picture, and the stock page when its
figure shows. Every load is in a new browser profile, so nothing comes from the browser's cache.
Every chapter is timed, or those named. The two sides take turns, so a busy spell slows both.
"""

import compileall
import os
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import product
from pathlib import Path
from statistics import median
from typing import Any

import matplotlib

from sslab.app.course import NOTEBOOKS, PACKAGE, chapters
from sslab.app.warm_up import ensure_compiled
from tests.support import browser as web

from .timing import Ratio, report

NAMES = [chapter.path.stem for chapter in chapters(NOTEBOOKS) if chapter.live_code]
FIRST, LATER = "first visit ever", "later visit"
ROUNDS = 5  # later visits to each chapter
FIGURE = "import matplotlib.pyplot as plt\nplt.plot([1, 3, 2]);"


def seconds(browser: Any, url: str, usable: Callable[[Any], object], settle: bool = False) -> float:
    """From asking for a page until it is usable."""
    with web.visitor(browser) as page:
        time.sleep(1.5)  # A new window has work of its own, which is no part of either page.
        start = time.perf_counter()
        page.goto(url, wait_until="commit")
        usable(page)
        taken = time.perf_counter() - start
        if settle:
            web.wait_for_page(page)
    return taken


def first_lab(page: Any) -> None:
    """One polled function, as for the peer: a locator would add work of its own to the page."""
    page.wait_for_function("""() => {
        const lab = document.querySelector('.cell.lab');
        if (lab && !lab.reached) { lab.reached = true; lab.scrollIntoView(); }
        return Boolean(lab?.querySelector('[data-frame]'));
    }""")


def figure(page: Any) -> None:
    page.wait_for_function("document.querySelector('.jp-RenderedImage img')?.offsetWidth")


def stock_voila(folder: Path, code: str = FIGURE) -> web.Server:
    notebook = web.write_notebook(folder / "figure.ipynb", code)
    options = ["--no-browser", "--Voila.ip=127.0.0.1", f"--port={web.free_port()}"]
    return web.Server([sys.executable, "-m", "voila", notebook, *options])


def wait_until_quiet(server: web.Server, kernels: int | None = None) -> None:
    """Until all its processes are idle, and there are just so many kernels, if that is given."""

    def quiet() -> bool:
        before = server.processor_time()
        time.sleep(0.3)
        idle = abs(server.processor_time() - before) < 0.025
        return idle and kernels in (None, len(server.kernels()))

    web.eventually(quiet, "the server is quiet")


def compile_bytecode() -> None:
    """Without it the peer would compile its imports on every load, and a forked kernel not."""
    for source in sysconfig.get_path("purelib"), PACKAGE:
        compileall.compile_dir(source, quiet=2)


def run(names: Sequence[str] = NAMES) -> list[Ratio]:
    ensure_compiled()
    compile_bytecode()
    pairs: dict[str, dict[str, list[tuple[float, float]]]] = defaultdict(lambda: defaultdict(list))
    with (
        tempfile.TemporaryDirectory() as folder,
        web.chromium() as browser,
        stock_voila(Path(folder)) as stock,
    ):

        def take_turns(visit: str, server: web.Server, name: str) -> None:
            ours = seconds(browser, server.chapter(name), first_lab, settle=visit == FIRST)
            wait_until_quiet(server, kernels=0)
            pairs[visit][name].append((ours, seconds(browser, stock.link, figure)))
            wait_until_quiet(stock)

        seconds(browser, stock.link, figure)  # Its templates are read on first use.
        no_results = {"XDG_CACHE_HOME": folder, "MPLCONFIGDIR": matplotlib.get_cachedir()}
        # That cache also records that the engine is compiled, without which no kernel is warm.
        subprocess.run([*web.SSLAB, "compile"], env=os.environ | no_results, check=True, stdout=2)
        with web.dashboard(env=no_results) as server:
            wait_until_quiet(server)  # It draws the still pictures first.
            for visit, name in product([FIRST, *[LATER] * ROUNDS], names):
                take_turns(visit, server, name)
    return [ratio for visit, times in pairs.items() for ratio in _summary(visit, times)]


def _summary(visit: str, pairs: dict[str, list[tuple[float, float]]]) -> list[Ratio]:
    """The median and the slowest chapter, each at its median load, beside the peer's median."""
    ours = {name: median(pair[0] for pair in loads) for name, loads in pairs.items()}
    theirs = median(pair[1] for loads in pairs.values() for pair in loads)
    slowest = max(ours, key=ours.__getitem__)
    target = 1 / (0.6 if visit == LATER else 2)
    rows = {"median": median(ours.values()), f"{slowest}, the slowest": ours[slowest]}
    return [
        Ratio(f"Open a chapter, {visit}: {which}", "Voilà, one figure", taken, theirs, target)
        for which, taken in rows.items()
    ]


if __name__ == "__main__":
    report(run(sys.argv[1:] or NAMES))
