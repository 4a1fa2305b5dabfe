"""Other ways to the course: behind nginx, under stock Voilà, and through nbconvert."""

import getpass
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
import requests
import websocket
from support.browser import (
    PATIENCE,
    Server,
    _answers,
    dashboard,
    eventually,
    free_port,
    move_slider,
    wait_for_lab,
    wait_for_page,
    write_notebook,
)

ROOT = Path(__file__).parents[2]
NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
(PRINTED,) = re.findall(r"(?s)```nginx\n(.*?)```", (ROOT / "docs/serving.md").read_text("utf-8"))
# As many sites have it: nginx's own Host, and the path taken off.
BARE = re.sub(r".* Host .*\n", "", PRINTED).replace(":8866;", ":8866/;")

pytestmark = pytest.mark.slow


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "notebooks").mkdir()
    cells = (
        "from sslab import labs",
        'labs.show("level_filter")',
        "jupyter-only: 'for ' + 'editors'",
    )
    write_notebook(folder / "a.ipynb", "md:# A\n$x^2$, then [onward](b.ipynb).", *cells, "6 * 7")
    write_notebook(folder / "b.ipynb", "md:# B", *cells)
    return folder


@contextmanager
def nginx(folder, port, location):
    kinds = "client_body proxy fastcgi uwsgi scgi".split()  # noqa: SIM905
    temporary = "".join(f"{kind}_temp_path {folder};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; user {getpass.getuser()}; pid {folder}/pid; events {{}} "
        f"http {{ access_log off; {temporary} server {{ listen 127.0.0.1:{port}; {location} }} }}"
    )
    with subprocess.Popen([NGINX, "-e", "stderr", "-c", folder / "nginx.conf"]) as process:
        try:
            eventually(lambda: _answers(port), "nginx listens")
            yield
        finally:
            process.terminate()


@pytest.mark.skipif(NGINX is None, reason="nginx is not installed")
@pytest.mark.parametrize("location", [PRINTED, BARE], ids=["as printed", "bare"])
def test_behind_nginx_under_a_path(page, folder, tmp_path, location):
    outer, inner = free_port(), free_port()
    public = f"http://127.0.0.1:{outer}/course/"
    with (
        nginx(tmp_path, outer, location.replace("8866", str(inner))),
        dashboard("--notebooks", folder, "--port", inner, "--base-url", public) as server,
    ):
        assert server.link.startswith(f"{public}?token=")
        with requests.Session() as stranger:
            stranger.trust_env = False
            assert stranger.get(public).status_code == 403
            assert stranger.get(f"{public}voila/class-link").status_code == 403
        page.goto(server.link)
        wait_for_page(page)
        move_slider(wait_for_lab(page))
        assert page.locator("mjx-container").count() and page.get_by_text("42", exact=True).count()

        kernel = re.search(r'"kernelId": "(.+?)"', page.content())[1]
        cookies = "; ".join(f"{c['name']}={c['value']}" for c in page.context.cookies())
        with pytest.raises(websocket.WebSocketBadStatusException, match="403"):
            websocket.create_connection(
                f"ws{public[4:]}api/kernels/{kernel}/channels", cookie=cookies,
                origin="http://other.test", http_no_proxy=["127.0.0.1"], timeout=PATIENCE,
            )  # fmt: skip

        page.get_by_role("link", name="onward").click()
        page.get_by_role("heading", name="B", exact=True).wait_for()
        wait_for_lab(page)
        assert server.query.removeprefix("token=") not in page.content() + page.url
        page.get_by_role("button", name="Lecture view").click()
        page.get_by_role("button", name="Class link").click()
        page.get_by_alt_text("QR code").wait_for()
        assert page.locator("#class-link p").inner_text() == server.link
        assert page.errors == page.outside == []


def test_stock_voila_with_the_clones_settings(page, folder, tmp_path):
    shutil.copy(ROOT / "voila.json", tmp_path)
    options = ["--no-browser", "--Voila.ip=127.0.0.1", f"--port={free_port()}"]
    with Server([sys.executable, "-m", "voila", "notebooks/", *options], cwd=tmp_path) as server:
        page.goto(server.link)
        page.get_by_text("a.ipynb").wait_for()
        page.goto(server.chapter("a"))
        move_slider(wait_for_lab(page))
        page.locator("mjx-container").wait_for()
        assert "editors" not in page.inner_text("body") and "labs.show" not in page.inner_text(
            "body"
        )
        page.get_by_role("link", name="onward").click()
        page.get_by_role("heading", name="B").wait_for()
        move_slider(wait_for_lab(page))
    assert page.outside == []


def test_nbconvert_keeps_a_labs_picture(folder):
    command = [sys.executable, "-m", "nbconvert", "--execute", "--to", "html", folder / "a.ipynb"]
    subprocess.run(command, check=True, capture_output=True)
    page = (folder / "a.html").read_text("utf-8")
    assert re.search(r'(?s)<figure class="sslab-still.*?src="data:image/png;base64,', page)
