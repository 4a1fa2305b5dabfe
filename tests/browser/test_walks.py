"""Whatever is done to a lab, on whatever network, it ends up showing what its controls say."""

import re
from contextlib import contextmanager

import pytest
from jupyter_client import BlockingKernelClient
from support.browser import (
    PATIENCE,
    dashboard,
    eventually,
    jupyterlab,
    run_in_jupyterlab,
    visitor,
    wait_for_lab,
    write_notebook,
)
from support.hand import Hand
from support.network import Network

from sslab import labs

slow = pytest.mark.slow
# Between them these have every kind of control, and controls that move or hide others.
WALKED = ["level_filter", "level_update", "diagnostics_breaks", "posterior_arma21", "workbench"]
# With this on a dashboard page, its labs reach the kernel through Voilà and not by its own socket.
OTHER_WIDGET = "live: import ipywidgets; ipywidgets.Checkbox()"
# JupyterLab shows this notice if one of its polls falls in a cut, and takes no keys until it goes.
CLOSE_NOTICE = """setInterval(() => {
    const notice = document.querySelector('.jp-Dialog');
    if (notice?.textContent.includes('Server Connection Error'))
        notice.querySelector('.jp-Dialog-button').click();
}, 20)"""


@contextmanager
def shown(front, browser, folder, names):
    """A page of these labs, behind a network that can be made worse."""
    cells = [f"labs.show({name!r})" for name in names] + [OTHER_WIDGET] * (front == "Voilà")
    write_notebook(folder / "a.ipynb", "from sslab import labs", *cells)
    server = jupyterlab(folder) if front == "JupyterLab" else dashboard("--notebooks", folder)
    with server as running, Network(running) as network, visitor(browser, 1500, 1000) as page:
        if front != "JupyterLab":
            page.goto(network.chapter("a"))
        else:
            page.add_init_script(CLOSE_NOTICE)
            run_in_jupyterlab(page, network, "a")
        yield page, network


def hand_on(page, names, name, seed=0):
    return Hand(wait_for_lab(page, names.index(name)), name, seed)


def walk(hand, network, bursts):
    """The network is in turn good, slow, and slow with its connections dropped."""
    for burst in range(bursts):
        network.delay = 0.15 * bool(burst % 3)
        for step in range(4):
            hand.wander()
            if burst % 3 == 2 and step == 1:
                network.drop_connections()
        hand.check()
    network.delay = 0


@pytest.mark.parametrize("front", ["dashboard", pytest.param("Voilà", marks=slow), "JupyterLab"])
def test_a_short_walk(front, browser, tmp_path):
    names = ["particle_weights", "level_filter"]
    with shown(front, browser, tmp_path, names) as (page, network):
        hand = hand_on(page, names, "particle_weights")
        for preset in "Too wide", "Too narrow":
            hand.preset(preset)
            hand.check()
        walk(hand_on(page, names, "level_filter"), network, bursts=3)


@slow
@pytest.mark.parametrize("front", ["dashboard", "JupyterLab"])
def test_a_long_walk(front, browser, tmp_path):
    with shown(front, browser, tmp_path, WALKED) as (page, network):
        for seed, name in enumerate(WALKED, start=1):
            hand = hand_on(page, WALKED, name, seed)
            walk(hand, network, bursts=6)
            if front == "dashboard":
                before = hand.check()
                page.reload()
                hand.lab = wait_for_lab(page, WALKED.index(name)) if before else hand.lab
                assert hand.check() == before


@slow
@pytest.mark.parametrize("front", ["dashboard", "JupyterLab"])
def test_every_labs_presets_in_sequence(front, browser, tmp_path):
    names = [name for name in labs.names() if labs._find(name).presets]
    with shown(front, browser, tmp_path, names) as (page, _):
        for name in names:
            hand = hand_on(page, names, name)
            for preset in hand.kind.presets:
                hand.preset(preset)
                hand.check()
                fresh = labs._view(name)
                fresh.preset(preset)
                fresh.close()
                assert hand.on_screen() | {"seed": 0} == fresh.settings | {"seed": 0}, preset


@slow
@pytest.mark.parametrize("front", ["dashboard", "Voilà", "JupyterLab"])
def test_a_lab_outlives_a_cut_and_a_dead_kernel(front, browser, tmp_path):
    with shown(front, browser, tmp_path, ["level_filter"]) as (page, network):
        hand = Hand(wait_for_lab(page), "level_filter")
        hand.upload()
        hand.check()
        for resetting in True, False:
            network.lose_packets()
            hand.key("var_obs", "ArrowRight")
            hand.key("var_level", "ArrowLeft")
            hand.lab.get_by_text("This picture is of earlier settings").wait_for()
            assert hand.lab.locator(".sslab-stale").count() == 1
            page.wait_for_timeout(3000)
            network.come_back(resetting)
            hand.check()
            hand.key("var_obs", "ArrowRight")
            before = hand.check()

        killed = network.server.kernels()[-1]
        if front != "JupyterLab":
            with page.expect_navigation():
                killed.kill()
        else:
            killed.kill()
            page.locator(".jp-Dialog").get_by_role("button", name="Ok").click()
            hand.key("var_obs", "ArrowRight")
            hand.key("var_obs", "ArrowLeft")
        assert hand.check() == before
        assert "mine.csv" in hand.row("series").locator("option:checked").first.inner_text()
        hand.key("var_level", "End")
        assert hand.check() != before
        hand.reset()
        hand.check()


@slow
def test_in_jupyterlab_a_lab_outlives_a_cut_at_the_worst_moment(browser, tmp_path):
    with shown("JupyterLab", browser, tmp_path, ["level_filter"]) as (page, network):
        hand = Hand(wait_for_lab(page), "level_filter")

        def move_and_come_back(before):
            hand.key("var_obs", "ArrowLeft")
            hand.lab.get_by_text("the lab keeps trying").wait_for()
            page.wait_for_timeout(2000)  # Its first try is lost too.
            network.come_back(resetting=False)
            assert hand.check() != before

        def replace_kernel():
            (killed,) = network.server.kernels()
            killed.kill()
            eventually(lambda: set(network.server.kernels()) - {killed}, "there is a new kernel")

        # The last that the page heard is that a cell is running.
        before = hand.check()
        page.locator(".jp-CodeCell .cm-content").first.click()
        page.keyboard.press("ControlOrMeta+a")
        page.keyboard.insert_text(
            "import os, time\nwhile not os.path.exists('done'): time.sleep(0.1)"
        )
        page.keyboard.press("ControlOrMeta+Enter")
        page.get_by_text(re.compile(r"\| Busy$")).wait_for()
        sockets = []
        page.on("websocket", lambda socket: sockets.append(socket.url))
        hand.key("var_obs", "ArrowLeft")
        page.wait_for_timeout(9000)
        assert not sockets, "A sound socket was given up, with whatever the cell had put in it."
        network.lose_packets()
        (tmp_path / "done").touch()
        move_and_come_back(before)

        # The request for a new lab is lost.
        before = hand.check()
        replace_kernel()
        page.locator(".jp-Dialog").get_by_role("button", name="Ok").click()
        page.wait_for_timeout(3000)  # As a rule the new kernel has answered by then.
        network.lose_packets()
        move_and_come_back(before)

        # The page never hears that its kernel was restarted.
        before = hand.check()
        network.lose_packets()
        replace_kernel()
        move_and_come_back(before)


@slow
def test_in_jupyterlab_a_lab_outlives_the_loss_of_its_sessions_name(browser, tmp_path):
    """By chance, this is what a stale connection does if the kernel dies just after a cut."""
    with shown("JupyterLab", browser, tmp_path, ["level_filter"]) as (page, network):
        hand = Hand(wait_for_lab(page), "level_filter")
        before = hand.check()
        with page.expect_websocket(lambda socket: "channels" in socket.url) as opened:
            network.drop_connections()
        (kernel,) = network.server.kernels()
        stale = BlockingKernelClient(connection_file=kernel.cmdline()[-1])
        stale.load_connection_file()
        stale.session.session = re.search(r"session_id=([\w-]+)", opened.value.url)[1]
        stale.kernel_info(reply=True, timeout=PATIENCE)
        stale.stop_channels()
        hand.key("var_obs", "ArrowLeft")
        assert hand.check() != before
