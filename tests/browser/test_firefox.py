"""The dashboard in Debian's Firefox, which Playwright cannot drive, by WebDriver BiDi."""

import itertools
import json
import shutil

import pytest
import websocket
from support.browser import PATIENCE, Server, dashboard, eventually, write_notebook
from support.labs import outcome

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
ENTER, RIGHT = "\ue007", "\ue014"
PREFERENCES = {"network.dns.disabled": True}  # So that it reaches for no other host.


class Firefox:
    def __init__(self, address):
        self.socket = websocket.create_connection(
            address.replace("http", "ws") + "/session", timeout=PATIENCE, suppress_origin=True,
            http_no_proxy=["127.0.0.1"],
        )  # fmt: skip
        self.ids = itertools.count()
        self.call("session.new", capabilities={})
        self.tab = self.call("browsingContext.create", type="tab")["context"]

    def call(self, method, **params):
        self.socket.send(
            json.dumps({"id": (id := next(self.ids)), "method": method, "params": params})
        )
        while (answer := json.loads(self.socket.recv())).get("id") != id:
            pass
        assert answer["type"] == "success", answer
        return answer["result"]

    def run(self, expression):
        options = {"target": {"context": self.tab}, "awaitPromise": False}
        return self.call("script.evaluate", expression=expression, **options)["result"].get("value")

    def type(self, selector, keys):
        self.run(f"document.querySelector('{selector}').focus()")
        strokes = [{"type": way, "value": key} for key in keys for way in ("keyDown", "keyUp")]
        keyboard = {"type": "key", "id": "keyboard", "actions": strokes}
        self.call("input.performActions", context=self.tab, actions=[keyboard])

    def sentence(self):
        ask = "document.querySelector('[data-settled=true] img.sslab-figure')?.alt"
        eventually(lambda: self.run(ask), "the lab is at rest")
        return self.run(ask)


@pytest.mark.slow
@pytest.mark.skipif(FIREFOX is None, reason="Firefox is not on the PATH")
def test_typing_sliding_and_reloading(tmp_path):
    write_notebook(tmp_path / "a.ipynb", "md:$x$", 'labs.show("level_filter")')
    profile = tmp_path / "profile"
    profile.mkdir()
    lines = (f"user_pref({json.dumps(k)}, {json.dumps(v)});" for k, v in PREFERENCES.items())
    (profile / "user.js").write_text("\n".join(lines))
    command = [FIREFOX, "--headless", "--profile", profile, "--remote-debugging-port", "0"]
    with (
        dashboard("--notebooks", tmp_path) as server,
        Server(command, r"ws://127\.0\.0\.1:\d+", env={"HOME": str(profile)}) as process,
    ):
        firefox = Firefox(process.origin)
        page = {"context": firefox.tab, "wait": "complete"}
        firefox.call("browsingContext.navigate", url=server.chapter("a"), **page)
        assert firefox.sentence() == outcome("level_filter")[1]
        firefox.type("[data-setting=var_obs] .widget-readout", f"12,345{ENTER}")
        firefox.type("[data-setting=var_level] [role=slider]", RIGHT)
        expected = outcome("level_filter", var_obs=12345, var_level=1600)[1]
        assert firefox.sentence() == expected
        firefox.call("browsingContext.reload", **page)
        assert firefox.sentence() == expected
        typeset = "Boolean(document.querySelector('mjx-container'))"
        eventually(lambda: firefox.run(typeset), "the mathematics is typeset")
        firefox.socket.close()
