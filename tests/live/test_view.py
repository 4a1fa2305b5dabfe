"""The kit's promises, on small labs made for the purpose."""

import gc
import threading
import time
import weakref

import pytest
from IPython.core.interactiveshell import InteractiveShell
from ipywidgets.widgets.widget import _instances
from support.labs import Page, opened, settle
from support.toy import Toy

import sslab as ss
from sslab import labs
from sslab.live import IntSlider, Lab, Toggle


class Slow(Lab):
    steps = IntSlider("steps", 0, 10**6, 10**6)
    note = Toggle("note")

    def compute(self):
        for i in range(self.steps):
            self.progress(i / self.steps, "part")
            time.sleep(0.005)
        return "whole"

    def draw(self, result, panel):
        return f"{result} {self.note}"


def watch(view):
    """Stand in for a browser, and collect what it is sent."""
    received = []

    def send(message, buffers):
        received.append((message, *buffers))
        if message["kind"] == "frame":
            view.worker.receive({"kind": "shown"})

    view.worker._send = send
    view.worker.receive({"kind": "wake"})
    return received


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_stale_values_are_dropped_and_the_last_frame_matches_the_controls():
    release, seen = threading.Event(), []

    class Held(Toy):
        def compute(self):
            seen.append(self.n)
            release.wait()
            return super().compute()

    with opened(Held) as view:
        view.worker.start()
        until(lambda: seen)
        for n in range(20, 41):
            view.set(n=n)
        release.set()
        assert settle(view) == "1.0 40 0 plain."
        assert seen == [10, 40]


def test_a_drag_that_never_rests_still_gets_a_picture(monkeypatch):
    monkeypatch.setattr("sslab.live.worker._PATIENCE", 1e6)  # All work then counts as short.

    class Chased(Toy):
        def compute(self):
            if self.n < 20:  # The hand has always moved on before the work ends.
                view.set(n=self.n + 1)
            self.progress(0.5)
            return super().compute()

    with opened(Chased, n=14) as view:
        received = watch(view)
        assert settle(view) == "1.0 20 0 plain."
        drawn = [m["settings"]["n"] for m, *_ in received if m.get("type") == "image/jpeg"]
        assert drawn == [17, 20]


def test_a_setting_that_only_the_drawing_reads_computes_nothing():
    with opened(Toy) as view:
        settle(view)
        result = view.worker.painter.drawn[1]
        view.set(word="<i>$x$</i>")
        settle(view)
        assert view.worker.painter.drawn[1] is result
        assert view.worker.frame.html == "<p>1.0 10 0 &lt;i&gt;$x$&lt;/i&gt;.</p>"


def test_bad_settings_and_faults_become_a_sentence_and_the_picture_stays():
    with opened(Toy) as view:
        settle(view)
        good = view.worker.frame
        view.set(size=0)
        settle(view)
        assert (view.worker.problem, view.worker.frame) == ("The size cannot be zero.", good)
        view.set(size=1, n=13)
        view.worker.wait()
        assert "ZeroDivisionError" in view.worker.problem and view.worker.frame is good
        view.reset()
        view.worker.wait()
        assert not view.worker.problem


def test_presets_are_exact_and_reset_goes_back_to_the_opening():
    with opened(Toy, n=20) as view, opened(Toy) as other:
        view.new_sample()
        view.preset("Odd")
        assert settle(view) == "1.234567 7 1 plain."
        assert (view.settings["t"], view.controls["t"].extremes()[1]) == (7, 7)
        assert settle(other) == "1.0 10 0 plain."
        view.reset()
        assert settle(view) == "1.0 20 0 plain."


def test_a_control_shows_only_when_it_applies():
    with opened(Toy) as view:
        page = Page(view)
        assert page.do({"kind": "reset"})["hidden"] == ["t"]
        assert page.set(marked=True)["hidden"] == []


@pytest.mark.parametrize(
    ("settings", "cause"),
    [({"m": 3}, "'size', 'n'"), ({"n": 99}, "at most 50"), ({"size": -1}, "negative"),
     ({"word": "x"}, "'plain'"), ({"n": 2.5}, "whole number")],
)  # fmt: skip
def test_a_bad_opening_setting_is_refused_and_leaves_no_widget(settings, cause):
    before = set(_instances)
    with pytest.raises(ss.InputError, match=cause):
        labs.show(Toy, **settings)
    assert set(_instances) == before


def test_long_work_shows_progress_and_can_be_cancelled_or_overtaken():
    with opened(Slow) as view:
        received = watch(view)
        until(lambda: any(message.get("progress") for message, *_ in received))
        view.set(note=True)
        until(lambda: view.worker.frame.text == "part True")
        view.worker.receive({"kind": "cancel"})
        view.worker.wait()
        assert view.worker.problem.startswith("Stopped")
        view.set(steps=10**5)
        view.set(steps=2)
        assert settle(view) == "whole True" and not view.worker.problem


def test_quick_frames_are_followed_by_one_crisp_picture_and_files_can_be_saved():
    with opened(Toy) as view:
        received = watch(view)
        until(lambda: received[-1][0].get("type") == "image/png")
        assert [m["type"] for m, *_ in received if "type" in m] == ["image/jpeg", "image/png"]
        for extension in "png", "svg", "csv", "exe":
            view.worker.receive({"kind": "save", "extension": extension})
        view.worker.wait()
        files = {message["name"]: data[0] for message, *data in received if "name" in message}
        assert list(files) == ["Toy.png", "Toy.svg", "Toy.csv"]
        assert int.from_bytes(files["Toy.png"][16:20]) == 1800 and b"<svg" in files["Toy.svg"]
        assert "plain,'=1+1,line,3.0,-1.0,," in files["Toy.csv"].decode().splitlines()


def test_a_still_picture_is_left_where_widgets_cannot_run(monkeypatch):
    monkeypatch.delenv("SSLAB_DASHBOARD", raising=False)
    with opened(Toy) as view:
        data, _ = view._repr_mimebundle_()
    assert {"application/vnd.jupyter.widget-view+json", "image/png"} <= set(data)
    assert 'alt="1.0 10 0 plain."' in data["text/html"] and "&lt;b&gt;toy" in data["text/html"]


@pytest.fixture
def run_cell(monkeypatch):
    """Runs code in the cell with a given id, as JupyterLab would."""
    shell = InteractiveShell(user_ns={"labs": labs, "Toy": Toy})
    monkeypatch.setattr("sslab.live.cells.get_ipython", lambda: shell)

    def run(cell, code="labs.show(Toy)"):
        shell.parent_header = {"metadata": {"cellId": cell}}
        shell.run_cell(code, cell_id=cell).raise_error()

    return run


def test_running_a_cell_again_frees_its_lab(monkeypatch, run_cell):
    views = []

    def display(view):
        settle(view)
        views.append(weakref.ref(view))

    monkeypatch.setattr("sslab.live.cells.display", display)
    counts = []
    for cell in "a", "a", "a", "b":
        run_cell(cell)
        counts.append(len(_instances))
    assert counts[0] == counts[1] == counts[2] < counts[3]
    until(lambda: gc.collect() >= 0 and [bool(view()) for view in views] == [0, 0, 1, 1])
    for view in views[2:]:
        view().close()


def test_reruns_do_not_pile_up_until_python_next_collects(monkeypatch, request, run_cell):
    views = weakref.WeakSet()
    monkeypatch.setattr("sslab.live.cells.display", lambda view: (settle(view), views.add(view)))
    request.addfinalizer(gc.enable)
    gc.disable()
    for _ in range(6):
        run_cell("rerun")
    assert len(views) <= 2  # The one on show, and one whose thread was still ending.
    run_cell("rerun", "pass")
