"""What a crowd costs each visitor, on a server started with no flag.

Thirty arrive in the same instant, spread over the chapters, beside one page of stock Voilà in
Chromium. Then a light lab is timed alone, and while ten visitors run Monte Carlo studies.
"""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from sslab.app.warm_up import ensure_compiled
from tests.support import browser as web
from tests.support.client import Client

from .pages import NAMES, compile_bytecode, figure, seconds, stock_voila, wait_until_quiet
from .student import Student
from .timing import Ratio, report

ROUNDS = 9
HEAVY = 'labs.show("moments_study")'
MOVES = 12  # of the light lab in each round, which is one to each of its values


def look_through(server: web.Server) -> None:
    """As the lecturer has done before the class, so that the chapters' tables are cached."""
    for name in NAMES:
        with Client(server) as lecturer:
            lecturer.load(name)
            lecturer.get(f"/voila/results/{name}.ipynb")
    wait_until_quiet(server)


def last_to_arrive(server: web.Server, visitors: int) -> float:
    """The seconds until every visitor has a first picture."""
    with ExitStack() as stack, ThreadPoolExecutor(visitors) as pool:
        clients = [stack.enter_context(Client(server)) for _ in range(visitors)]
        start = time.perf_counter()
        list(pool.map(Student, clients, NAMES * visitors))
        return time.perf_counter() - start


def arrivals(visitors: int) -> Ratio:
    ours, theirs = [], []
    with (
        tempfile.TemporaryDirectory() as folder,
        web.chromium() as browser,
        stock_voila(Path(folder)) as stock,
        web.dashboard() as server,
    ):
        look_through(server)
        seconds(browser, stock.link, figure)  # Its templates are read on first use.
        for _ in range(ROUNDS):
            wait_until_quiet(stock)
            ours.append(last_to_arrive(server, visitors))
            wait_until_quiet(server)
            theirs.append(seconds(browser, stock.link, figure))
    task = f"{visitors} arrive together: the last first picture"
    return Ratio(task, "Voilà, one figure", median(ours), median(theirs), 1 / 2)


def neighbours(count: int = 10) -> Ratio:
    def moves(student: Student) -> list[float]:
        return [(time.sleep(0.1), student.move())[1] for _ in range(MOVES)]

    quiet, busy = [], []
    with tempfile.TemporaryDirectory() as folder:
        web.write_notebook(Path(folder, "light.ipynb"), 'labs.show("level_filter")')
        web.write_notebook(Path(folder, "heavy.ipynb"), HEAVY)
        with web.dashboard("--notebooks", folder) as server, Client(server) as client:
            light = Student(client, "light")
            for _ in range(ROUNDS):
                wait_until_quiet(server)
                quiet += moves(light)
                with ExitStack() as stack:
                    others = [stack.enter_context(Client(server)) for _ in range(count)]
                    for student in [Student(other, "heavy") for other in others]:
                        student.choose("Watch it fill in")
                    time.sleep(1)
                    busy += moves(light)
                    if sum(kernel.cpu_percent(0.2) > 0 for kernel in server.kernels()) < count / 2:
                        raise RuntimeError("The studies ended before the light lab was timed.")
    task = f"A light lab's move, while {count} others run studies"
    return Ratio(task, "the same on a quiet server", median(busy), median(quiet), 1 / 3)


def run(visitors: int = 30) -> list[Ratio]:
    ensure_compiled()
    compile_bytecode()
    return [arrivals(visitors), neighbours()]


if __name__ == "__main__":
    report(run())
