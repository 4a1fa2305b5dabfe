"""A server on loopback: who gets in, what they can reach, and what becomes of their kernels."""

import http.client
import json
import resource
import signal
import sys
from contextlib import ExitStack

import psutil
import pytest
import websocket
from support.browser import PATIENCE, Server, dashboard, eventually, write_notebook
from support.client import Client

# A text box that stands for an upload. Its twin reports on the kernel, or sets it spinning.
WIDGETS = """live:
import os, sys, ipywidgets
box, echo = ipywidgets.Text(), ipywidgets.Text()
import numpy, random
own = {"pid": os.getpid(), "key": get_ipython().kernel.session.key.decode()}
own |= {"random": random.random(), "numpy": numpy.random.random()}
def answer(change):
    if change.new == "spin":
        echo.value = "spinning"
        while True:
            pass
    elif change.new == "environment":
        echo.value = __import__("json").dumps({**os.environ, "python": sys.executable, **own})
    else:
        echo.value = change.new.upper()
box.observe(answer, "value")
display(box, echo)
"""
PAUSE = """live:
import time
from sslab import labs, live
class Pause(live.Lab):
    seconds = live.IntSlider("seconds", 0, 600, 0)
    def compute(self):
        time.sleep(self.seconds)
    def draw(self, result, panel):
        return ""
labs.show(Pause)
"""


@pytest.fixture(scope="module")
def notebooks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("private") / "course"
    folder.mkdir()
    write_notebook(folder / "0-first.ipynb", "md:# 0. First", WIDGETS)
    write_notebook(folder / "1-endless.ipynb", "live: sum(range(10**15))")
    write_notebook(folder.parent / "outside.ipynb", "md:top secret")
    for place in (folder, folder.parent):
        (place / "marks.txt").write_text("top secret")
    return folder


@pytest.fixture(scope="module")
def server(notebooks):
    options = ["--notebooks", notebooks, "--host", "127.0.0.1", "--max-kernels", 2]
    with dashboard(*options) as running:
        yield running


def ask(client, shown, text):
    box, echo = shown
    client.update(box, value=text)
    return client.data_from(echo)["state"]["value"]


def test_a_host_needs_the_token_and_prints_the_link(server):
    assert f"Share this link: {server.origin}/?token=" in server.log
    assert len(server.query) >= len("token=") + 24
    with Client(server) as stranger:
        for path in ("/", "/?token=guess", "/?token=", "/voila/results/0-first.ipynb"):
            answer = stranger.get(path, token=False)
            assert answer.status_code == 403
            assert "needs its link" in answer.text
        assert not server.kernels()

        assert "0. First" in stranger.load("0-first")
        assert stranger.get(f"/api/kernels/{stranger.kernel}", token=False).ok  # By its cookie.


@pytest.mark.parametrize("binary", [True, False])
def test_a_visitor_cannot_run_code(server, tmp_path, binary):
    mark = tmp_path / "mark"
    code = f"open({str(mark)!r}, 'w')"
    with Client(server, binary) as client:
        shown = client.open("0-first")
        for channel in ("shell", "control"):
            client.send("execute_request", {"code": code, "silent": False}, channel)
            client.send("inspect_request", {"code": "os", "cursor_pos": 2}, channel)
            client.send("shutdown_request", {"restart": True}, channel)
        state = client.widgets[shown[0]]["state"]
        creation = {"comm_id": "new", "target_name": "jupyter.widget", "data": {"state": state}}
        client.send("comm_open", creation, metadata={"version": "2.1.0"})
        client.socket.send("not a message")
        client.send("comm_info_request", {})

        replies = []
        while not replies or replies[-1][0] != "comm_info_reply":
            replies.append(client.receive())
        assert {kind for kind, _ in replies} <= {"status", "iopub_welcome", "comm_info_reply"}
        assert "new" not in replies[-1][1]["comms"]
        assert ask(client, shown, "still here") == "STILL HERE"
        for path in ("/api/kernels", "/api/sessions", f"/api/kernels/{client.kernel}/restart"):
            assert client.http.post(server.url(path)).status_code == 404
    assert not mark.exists()


def test_a_visitor_cannot_read_files(server, notebooks):
    marks = notebooks.parent / "marks.txt"
    climb = "../" * 20 + str(marks).lstrip("/")
    starts = ["", "/files", "/api/contents", "/sslab", "/voila/files", "/voila/api/contents"]
    starts += ["/voila/render", "/voila/results", "/voila/static", "/voila/theme", "/voila/tree"]
    starts += ["/voila/labextensions/anywidget/static", "/voila/templates/base/static"]
    ends = ["marks.txt", "../marks.txt", "../outside.ipynb", "..%2Foutside.ipynb", str(marks)]
    ends += [climb, climb.replace("/", "%2F").replace(".", "%2E")]
    for path in (f"{start}/{end}" for start in starts for end in ends):
        # Unlike most clients, this one sends the dots as they are written.
        connection = http.client.HTTPConnection(server.origin.removeprefix("http://"))
        connection.request("GET", f"{path}?{server.query}")
        answer = connection.getresponse()
        assert answer.status in (403, 404), path
        assert b"top secret" not in answer.read()
        connection.close()


def test_visitors_cannot_reach_one_anothers_kernels(server):
    with Client(server) as first, Client(server) as second:
        shown = first.open("0-first")
        assert ask(first, shown, "my upload") == "MY UPLOAD"
        second.open("0-first")
        assert "upload" not in json.dumps(second.widgets).lower()

        for path in ("/api/kernels", f"/api/kernels/{first.kernel}", f"/voila/labs/{first.kernel}"):
            assert second.get(path).status_code == 404
        with pytest.raises(websocket.WebSocketBadStatusException):
            second.connect(first.kernel)
        assert not second.http.post(server.url(f"/voila/api/shutdown/{first.kernel}")).ok
        assert ask(first, shown, "alive") == "ALIVE"


def test_only_a_quiet_message_goes_without_busy_and_idle(server):
    with Client(server, binary=False) as client:
        box, _ = client.open("0-first")
        client.tell(box, {})
        quiet = client.session.message_count - 1
        client.update(box, value="loud")
        reports = []
        while (quiet + 1, "idle") not in reports:
            message = json.loads(client.socket.recv())
            parent, state = message["parent_header"], message["content"].get("execution_state")
            if state and parent.get("msg_type") == "comm_msg":
                reports.append((int(parent["msg_id"].rpartition("_")[2]), state))
        assert [report for report in reports if report[0] >= quiet] == [
            (quiet + 1, "busy"),
            (quiet + 1, "idle"),
        ]


def test_a_sliders_move_is_answered_though_its_picture_never_comes(tmp_path):
    write_notebook(tmp_path / "pause.ipynb", PAUSE)
    with dashboard("--notebooks", tmp_path) as server, Client(server) as client:
        [widget] = client.open("pause")
        step = {"kind": "set", "values": {"seconds": 600}, "n": 1}
        client.tell(widget, {"kind": "settings", "page": "p", "steps": [step]})
        answer = client.data_from(widget)["content"]
        assert (answer["kind"], answer["n"], answer["settings"]["seconds"]) == ("state", 1, 600)


def test_a_full_server_says_so_until_a_place_is_free(server):
    with Client(server) as first, Client(server) as second, Client(server) as third:
        first.load("0-first")
        second.load("0-first")
        refused = third.get("/")
        assert refused.status_code == 503
        assert "The class is full" in refused.text
        assert len(server.kernels()) == 2
        first.leave()
        assert "0. First" in third.load("0-first")


def test_a_kernel_is_reclaimed_in_the_middle_of_its_work(server):
    with Client(server) as client:
        assert ask(client, client.open("0-first"), "spin") == "spinning"
        client.socket.close(status=1001, timeout=0)
        eventually(lambda: not server.kernels(), "the closed tab's kernel ends")
    with Client(server) as client:
        client.load("1-endless")
        assert len(server.kernels()) == 1
    assert not server.kernels()
    assert "Traceback" not in server.log


@pytest.mark.slow
def test_a_page_that_vanishes_without_a_word_loses_its_kernel(notebooks):
    script = "from sslab.app import classroom, cli; classroom.GRACE = 5; cli.main()"
    options = ["--notebooks", notebooks, "--port", 0, "--no-browser", "--no-compile"]
    with (
        Server([sys.executable, "-c", script, "serve", *options]) as server,
        Client(server) as dropped,
        Client(server) as absent,
        Client(server) as present,
    ):
        shown = present.open("0-first")
        dropped.open("0-first")
        dropped.socket.shutdown()
        absent.load("1-endless")
        eventually(lambda: len(server.kernels()) == 1, "only the open page has a kernel")
        assert ask(present, shown, "alive") == "ALIVE"


@pytest.mark.slow
def test_a_spare_kernel_is_used_and_ctrl_c_leaves_no_process(tmp_path):
    write_notebook(tmp_path / "0-first.ipynb", WIDGETS, "6 * 7")
    environment = {"SSLAB_TOKEN": "open sesame", "XDG_CACHE_HOME": str(tmp_path / "cache")}
    with dashboard("--notebooks", tmp_path, "--preheat", 1, env=environment) as server:
        (spare,) = server.kernels()
        with Client(server) as client, Client(server) as reader:
            shown = client.open("0-first")
            inside = json.loads(ask(client, shown, "environment"))
            assert inside["pid"] == spare.pid
            assert inside["python"] == sys.executable
            assert (inside["SSLAB_DASHBOARD"], inside["OPENBLAS_NUM_THREADS"]) == ("1", "1")
            assert "SSLAB_TOKEN" not in inside
            assert "<pre>42</pre>" in reader.load("0-first")

            assert ask(client, shown, "spin") == "spinning"
            kernels = server.kernels()
            server.process.send_signal(signal.SIGINT)
            assert server.process.wait(PATIENCE) == 0
            assert not [kernel for kernel in kernels if psutil.pid_exists(kernel.pid)]
    assert "Traceback" not in server.log


@pytest.mark.slow
def test_results_are_computed_once_and_again_when_the_notebook_changes(tmp_path):
    folder, runs = tmp_path / "course", tmp_path / "runs"
    folder.mkdir()
    count = f"open({str(runs)!r}, 'a').write('x');"
    environment = {"XDG_CACHE_HOME": str(tmp_path / "cache")}

    def results(server):
        with Client(server) as client:
            return client.get("/voila/results/a.ipynb").text

    write_notebook(folder / "a.ipynb", count, "6 * 7")
    with dashboard("--notebooks", folder, env=environment) as server:
        assert "42" in results(server)
        assert "42" in results(server)
        eventually(lambda: not server.kernels(), "the results' kernel ends")
    with dashboard("--notebooks", folder, env=environment) as server:
        assert "42" in results(server)
        assert runs.read_text() == "x"

        write_notebook(folder / "a.ipynb", count, "1 / 0", "6 * 8")
        changed = results(server)
        assert "ZeroDivisionError" in changed
        assert "48" in changed

        # Without a token, a web page that points its own name at this machine is turned away.
        with Client(server) as client:
            assert client.http.get(server.origin, headers={"Host": "a.test"}).status_code == 403


def inside_of(client):
    return json.loads(ask(client, client.open("0-first"), "environment"))


def test_forked_kernels_share_no_key_or_random_state_and_outlive_their_parent(server):
    with Client(server) as first, Client(server) as second:
        one, parent = inside_of(first), server.warm_parent()
        assert psutil.Process(one["pid"]).ppid() == parent.pid and parent.num_threads() == 1
        two = inside_of(second)
        assert all(one[name] != two[name] for name in ("pid", "key", "random", "numpy"))
        second.leave()
        parent.kill()
        replaced = inside_of(second)
        assert psutil.Process(replaced["pid"]).ppid() == server.warm_parent().pid != parent.pid
        assert first.get(f"/api/kernels/{first.kernel}").ok and psutil.pid_exists(one["pid"])


@pytest.mark.slow
def test_without_forking_a_kernel_starts_from_nothing(notebooks):
    with dashboard("--notebooks", notebooks, "--no-fork") as server, Client(server) as client:
        assert psutil.Process(inside_of(client)["pid"]).ppid() == server.process.pid
        assert server.warm_parent() is None


@pytest.mark.slow
def test_no_kernel_outlives_a_server_that_is_killed(notebooks):
    with dashboard("--notebooks", notebooks) as server, Client(server) as client:
        left = [psutil.Process(inside_of(client)["pid"]), server.warm_parent()]
        server.process.kill()

        def ended(process):
            return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE

        eventually(lambda: all(map(ended, left)), "they end")


@pytest.mark.slow
@pytest.mark.parametrize(("hard", "seated"), [(256, 7), (4096, 20)])
def test_few_open_files_mean_a_higher_limit_or_fewer_places(notebooks, hard, seated):
    def limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (256, hard))

    options = "--notebooks", notebooks, "--max-kernels", 20
    with dashboard(*options, preexec_fn=limit) as server, ExitStack() as stack:
        assert ("room for 7 open pages" in server.log) == (hard == 256)
        for _ in range(seated):
            client = stack.enter_context(Client(server))
            assert ask(client, client.open("0-first"), "in") == "IN"
        assert "The class is full" in stack.enter_context(Client(server)).get("/").text
