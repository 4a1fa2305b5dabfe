"""Servers on loopback, and a real Chromium to look at them with."""

import os
import queue
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import nbformat
import psutil
from playwright.sync_api import Browser, Locator, Page, sync_playwright

# Seconds. No test is timed, so this only has to tell slow from hung.
PATIENCE = float(os.environ.get("SSLAB_TEST_PATIENCE", 180))
SSLAB = [sys.executable, "-m", "sslab.app"]
OFFLINE = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
SLIDER = "[role=slider], input[type=range]"


def find_chromium() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=OFFLINE)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def visitor(browser: Browser, width: int = 1280, height: int = 720, **device) -> Iterator[Page]:
    """A page with cookies of its own. It notes ``page.errors``, and ``page.outside`` requests."""
    context = browser.new_context(viewport={"width": width, "height": height}, **device)
    context.set_default_timeout(PATIENCE * 1000)
    page = context.new_page()
    page.errors, page.outside = [], []

    def note_request(request):
        address = urlsplit(request.url)
        if address.scheme in ("http", "https", "ws", "wss") and address.hostname != "127.0.0.1":
            page.outside.append(request.url)

    page.on("request", note_request)
    page.on("websocket", note_request)
    page.on("pageerror", lambda error: page.errors.append(str(error)))
    page.on("console", lambda line: line.type == "error" and page.errors.append(line.text))
    try:
        yield page
    finally:
        if not page.is_closed():
            page.goto("about:blank")  # As when a tab is closed, the page says goodbye.
        context.close()


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def _is_warm(process: psutil.Process) -> bool:
    """Whether it is the parent from which kernels are forked, or one of those."""
    with suppress(psutil.Error):
        return "sslab.app.warm_parent" in process.cmdline()
    return False


class Server:
    """A command that serves on loopback, running from the moment it prints its link."""

    def __init__(self, command, ready=r"http://127\.0\.0\.1:\d+\S*", env=None, **options):
        self.process = subprocess.Popen(
            [str(part) for part in command],
            env=os.environ | (env or {}),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            **options,
        )
        self.log = ""
        links = queue.Queue()
        self._reader = threading.Thread(target=self._read, args=[ready, links], daemon=True)
        self._reader.start()
        self.link = None
        with suppress(queue.Empty):
            self.link = links.get(timeout=4 * PATIENCE)  # It may have the engine to compile.
        if self.link is None:
            self.stop()
            raise RuntimeError(f"The server did not start:\n{self.log}")
        address = urlsplit(self.link)
        self.origin, self.query = f"http://{address.netloc}", address.query
        self.base = address.path.rstrip("/") if "--base-url" in self.process.args else ""
        eventually(lambda: _answers(address.port), "the server listens")  # Jupyter prints first.

    def _read(self, ready, links):
        with self.process.stdout as lines:
            for line in lines:
                self.log += line
                if found := re.search(ready, line):
                    links.put(found[0])
        links.put(None)

    def url(self, path: str) -> str:
        """An address on this server, with the token if there is one."""
        return f"{self.origin}{self.base}{path}?{self.query}".rstrip("?")

    def chapter(self, name: str) -> str:
        """The dashboard's address for a notebook, named without its suffix."""
        return self.url(f"/voila/render/{name}.ipynb")

    def kernels(self) -> list[psutil.Process]:
        """The kernels' processes, oldest first."""
        found = []
        for child in self._descendants():
            with suppress(psutil.Error):
                if "-f" in child.cmdline() or (
                    _is_warm(child) and child.ppid() != self.process.pid
                ):
                    found.append((child.create_time(), child.pid, child))
        return [child for *_, child in sorted(found)]

    def processor_time(self) -> float:
        """The seconds that the server and its living descendants have used."""
        total = 0.0
        for process in psutil.Process(self.process.pid), *self._descendants():
            with suppress(psutil.Error):
                total += sum(process.cpu_times()[:2])
        return total

    def warm_parent(self) -> psutil.Process | None:
        return next(filter(_is_warm, psutil.Process(self.process.pid).children()), None)

    def _descendants(self):
        with suppress(psutil.NoSuchProcess):
            return psutil.Process(self.process.pid).children(recursive=True)
        return []

    def stop(self):
        descendants = self._descendants() if self.process.poll() is None else []
        self.process.send_signal(signal.SIGTERM)
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(30)
        self.process.kill()
        self.process.wait()
        for child in descendants:
            with suppress(psutil.NoSuchProcess):
                child.kill()
        self._reader.join(5)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


def dashboard(*options, env=None, **more) -> Server:
    """``sslab serve`` on a free port."""
    command = [*SSLAB, "serve", "--port", "0", "--no-browser", "--no-compile", *options]
    return Server(command, env=env, **more)


@contextmanager
def jupyterlab(folder: Path) -> Iterator[Server]:
    """``sslab lab`` on a free port, with none of the user's own Jupyter settings."""
    command = [*SSLAB, "lab", folder, "--port", free_port(), "--no-browser", "--no-compile"]
    with tempfile.TemporaryDirectory() as private:
        names = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
        with Server(command, env=dict.fromkeys(names, private)) as server:
            yield server


def write_notebook(path: Path, *cells: str) -> Path:
    """Cells are code unless they begin ``md:``. ``live:`` and ``jupyter-only:`` are tags."""
    notebook = nbformat.v4.new_notebook()
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    for cell in cells:
        kind, source = re.fullmatch(r"(?s)(?:(md|live|jupyter-only):\s*)?(.*)", cell).groups()
        make = nbformat.v4.new_markdown_cell if kind == "md" else nbformat.v4.new_code_cell
        notebook.cells.append(make(source, metadata={"tags": [kind] if kind else []}))
    nbformat.write(notebook, path)
    return path


def run_in_jupyterlab(page: Page, server: Server, name: str) -> None:
    """Open a notebook and run it."""
    page.goto(server.url(f"/lab/tree/{name}.ipynb"))
    run_all_cells(page)


def run_all_cells(page: Page) -> None:
    page.get_by_text(re.compile(r"^Python 3.* \| Idle$")).wait_for()  # Any sooner, nothing runs.
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()


def wait_for_cells(page: Page) -> None:
    """Wait until the cells that JupyterLab was asked to run have all run."""
    page.locator(".jp-InputPrompt").get_by_text("[1]").wait_for(state="attached")
    page.locator(".jp-InputPrompt").get_by_text("[*]").first.wait_for(state="detached")


def wait_for_page(page: Page) -> None:
    """Wait until a dashboard page has all its labs, results and mathematics."""
    unfinished = "body:not(.stopped) :is(.waiting, .maths, .typesetting)"
    page.wait_for_function("selector => !document.querySelector(selector)", arg=unfinished)


def wait_for_lab(page: Page, index: int = 0) -> Locator:
    """Scroll to a lab and wait for its first frame, and for any long work to end."""
    if page.locator(".cell.lab").count():  # The dashboard, which builds the nearest lab first.
        cell = page.locator(".cell.lab").nth(index)
        cell.evaluate("cell => cell.scrollIntoView({block: 'center'})")
        cell.locator(".sslab-lab, .failure").first.wait_for()
        assert not cell.locator(".failure").count(), cell.inner_text()
        lab = cell.locator(".sslab-lab").first
    else:
        lab = page.locator(".sslab-lab").nth(index)
    lab.evaluate("lab => lab.scrollIntoView({block: 'center'})")
    lab.locator("img.sslab-figure[data-frame]").wait_for()
    lab.locator(".sslab-progress").first.wait_for(state="hidden")
    return lab


def frame(lab: Locator) -> int:
    """How many pictures the lab has shown."""
    return int(lab.locator("img.sslab-figure").get_attribute("data-frame") or 0)


def wait_for_frame(lab: Locator, after: int) -> None:
    picture = lab.locator("img.sslab-figure").element_handle()
    lab.page.wait_for_function("([img, n]) => img.dataset.frame > n", arg=[picture, after])
    picture.dispose()


def move_slider(lab: Locator, index: int = 0, key: str = "ArrowRight", presses: int = 1) -> None:
    """Press a key on one of the lab's visible sliders, and wait for a new picture."""
    before = frame(lab)
    lab.locator(SLIDER).locator("visible=true").nth(index).focus()
    for _ in range(presses):
        lab.page.keyboard.press(key)
    wait_for_frame(lab, before)


def eventually(condition, what: str) -> None:
    """Wait until a condition holds."""
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, f"Gave up waiting until {what}."
        time.sleep(0.1)
