"""A class at work on a server of its own on loopback, its endurance, and JupyterLab's memory.

Every loop is bounded, and the exit status is 1 if a load fails, a ratio is missed or memory grows.
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from threading import Barrier

import numpy as np
import psutil
from jupyter_client.manager import run_kernel

from sslab.app.warm_up import ensure_compiled
from tests.support import browser as web
from tests.support.client import Client

from . import crowd
from .pages import NAMES, first_lab, seconds
from .student import Student

FLAT = 15  # Megabytes of growth that are put down to the allocator.
LIMIT = 90  # Megabytes for each visitor.
Row = tuple[str, str, bool]


def megabytes(process: psutil.Process, shared_out: bool = False) -> float:
    """Resident memory, or with each shared page divided among those that share it."""
    memory = process.memory_full_info()
    return (getattr(memory, "pss", memory.rss) if shared_out else memory.rss) / 1e6


def spread(values: list[float], unit: float, name: str) -> str:
    middle, high, most = np.percentile(values or [np.nan], [50, 95, 100]) / unit
    return f"median {middle:.3g} {name}, 95% within {high:.3g}, slowest {most:.3g}"


def a_class(visitors: int, preheat: bool) -> Iterator[Row]:
    """All arrive at once. Then each makes ten bursts of three moves, with a pause after each."""
    loads, moves, failures, seated = [], [], [], Barrier(visitors)

    def attend(number: int, client: Client) -> None:
        start, student = time.perf_counter(), None
        try:
            student = Student(client, NAMES[number % len(NAMES)])
            loads.append(time.perf_counter() - start)
        except Exception as error:
            failures.append(f"load: {error!r}")
        seated.wait()
        try:
            for pause in np.random.default_rng(number).uniform(1, 7, 10) if student else ():
                time.sleep(pause)
                moves.extend(student.move() for _ in range(3))
                student.rest()
        except Exception as error:
            failures.append(f"move: {error!r}")

    options = ["--host", "127.0.0.1", *["--preheat", visitors] * preheat]
    options += ["--max-kernels", visitors] * (visitors > 100)
    with web.dashboard(*options) as server, ExitStack() as stack:
        crowd.look_through(server)
        clients = [stack.enter_context(Client(server)) for _ in range(visitors)]
        with ThreadPoolExecutor(visitors) as pool:
            list(pool.map(attend, range(visitors), clients))
        kernels = server.kernels()
        each = np.mean([megabytes(kernel, shared_out=True) for kernel in kernels])
        largest, own = max(map(megabytes, kernels)), megabytes(psutil.Process(server.process.pid))
        stack.close()
        left = len(server.kernels())
    yield (
        f"{visitors} visitors at once: failures",
        f"{len(failures)} {failures or ''}",
        not failures,
    )
    yield "Until the first picture", spread(loads, 1, "s"), True
    yield "From a move to its picture", spread(moves, 1e-3, "ms"), True
    yield (
        "Memory a visitor",
        f"{each:.0f} MB (the largest resident {largest:.0f})",
        each < LIMIT,
    )
    yield "The server's own memory", f"{own:.0f} MB", True
    if not preheat:  # With it, new spare kernels take their places.
        yield "Kernels left after all have gone", str(left), not left


def ratios(visitors: int) -> Iterator[Row]:
    for ratio in crowd.run(visitors):
        times = f"{ratio.ours:.3g} s, or {1 / ratio.speed_up:.2f} of {ratio.peer}"
        yield ratio.task, times, not ratio.missed


def page_loads(count: int) -> Iterator[Row]:
    """In Chromium. Every fifth is the first after the server starts."""
    times, hangs = [], []
    with web.chromium() as browser:
        for first in range(0, count, 5):
            with web.dashboard() as server:
                for load in range(first, min(first + 5, count)):
                    name = NAMES[load % len(NAMES)]
                    try:
                        times.append(seconds(browser, server.chapter(name), first_lab))
                    except Exception as error:
                        hangs.append(f"{name}: {error!r}")
    task = f"{count} page loads, {len(range(0, count, 5))} of them first loads"
    yield task, f"{len(hangs)} hung {hangs or ''}; {spread(times, 1, 's')}", not hangs


def growth(task: str, before: float, after: float) -> Row:
    return task, f"{before:.0f} MB before, {after:.0f} MB after", after - before < FLAT


def slider_moves(count: int) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        web.write_notebook(f"{folder}/lab.ipynb", 'labs.show("level_filter")')
        with web.dashboard("--notebooks", folder) as server, Client(server) as client:
            student = Student(client, "lab")
            processes = {
                "kernel": server.kernels()[0],
                "server": psutil.Process(server.process.pid),
            }

            def memory_after(moves: int) -> list[float]:
                for move in range(1, moves + 1):
                    student.move()
                    if move % 25 == 0 or move == moves:
                        student.rest()
                return [megabytes(process) for process in processes.values()]

            for name, *sizes in zip(processes, memory_after(50), memory_after(count), strict=True):
                yield growth(f"{count:,} slider moves: the {name}", *sizes)


def cell_reruns(count: int) -> Iterator[Row]:
    """As in JupyterLab, where each run of the cell also draws the lab's still picture."""
    cell = 'from sslab import labs; labs.show("level_filter")'
    with run_kernel() as kernel:
        process = psutil.Process(kernel.parent.provisioner.pid)

        def memory_after(runs: int) -> float:
            for _ in range(runs):
                reply = kernel.execute_interactive(cell, timeout=web.PATIENCE, output_hook=bool)
                assert reply["content"]["status"] == "ok", reply["content"]
            return megabytes(process)

        yield growth(f"{count} reruns of a lab's cell", memory_after(5), memory_after(count))


def jupyterlab_memory(count: int) -> Iterator[Row]:
    """What a hub must hold for a student: a server, and a kernel that has run a whole chapter."""
    kernels = []
    with (
        tempfile.TemporaryDirectory() as folder,
        web.chromium() as browser,
        web.jupyterlab(Path(folder)) as server,
    ):
        for name in NAMES[:count]:
            with web.visitor(browser) as page:
                page.goto(server.url(f"/lab/tree/{name}.ipynb") + "&reset")  # Close the last one.
                web.run_all_cells(page)
                web.wait_for_cells(page)
                kernels.append(megabytes(server.kernels()[-1]))
        own = megabytes(psutil.Process(server.process.pid))
    yield "JupyterLab: the server", f"{own:.0f} MB", True
    yield "JupyterLab: a chapter's kernel", f"{min(kernels):.0f} to {max(kernels):.0f} MB", True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="A count of 0 leaves a check out.")
    counts = {"timed": 30, "visitors": 30, "most": 100, "loads": 50, "moves": 1000, "reruns": 25}
    counts["chapters"] = len(NAMES)
    for name, default in counts.items():
        parser.add_argument(f"--{name}", type=int, default=default, help=f"default: {default}")
    parser.add_argument("--preheat", action="store_true", help="a kernel ready for each visitor")
    options = parser.parse_args()
    ensure_compiled()
    checks = [
        (options.timed, ratios(options.timed)),
        (options.visitors, a_class(options.visitors, options.preheat)),
        (options.most, a_class(options.most, options.preheat)),
        (options.loads, page_loads(options.loads)),
        (options.moves, slider_moves(options.moves)),
        (options.reruns, cell_reruns(options.reruns)),
        (options.chapters, jupyterlab_memory(options.chapters)),
    ]
    print("| Check | Result |\n|---|---|")
    passed = True
    for task, result, good in (row for count, rows in checks if count > 0 for row in rows):
        print(f"| {task} | {result.strip()}{'' if good else ' FAILED'} |", flush=True)
        passed &= bool(good)
    sys.exit(0 if passed else 1)


if __name__ == "__main__":
    main()
