"""Handles, and changes of screen, between the page and a lab."""

import pytest
from support.labs import Page, opened, settle

from sslab.live import IntSlider, Lab, LogSlider, Slider


class Grips(Lab):
    mean = Slider("mean", -1, 1, 0, 0.05)
    var = LogSlider("var", 0.1, 10, 1, zero=True)
    cut = IntSlider("cut", 2, 20, 4, 2)
    draws = 0

    def draw(self, _, panel):
        Grips.draws += 1
        panel.line([-3, 3], [0, 30], "data")
        panel.handle("mean", "cut")
        panel.handle(self.mean + self.var, to=lambda x, y: {"var": x - self.mean})
        return "Drawn."


def drag(page, handle, x, y=0):
    step = {"kind": "drag", "grab": f"{page.count}", "panel": 0, "handle": handle, "x": x, "y": y}
    state = page.do(step)
    settle(page.view)
    return state


@pytest.mark.parametrize(
    ("handle", "x", "y", "expected"),
    [
        (0, 0.33, 7.2, {"mean": 0.35, "cut": 8}),
        (0, -50, 1e300, {"mean": -1, "cut": 20}),
        (1, 2.3456, 0, {"var": 2.35}),
        (1, -2, 0, {"var": 0}),
        (7, 1, 1, {"mean": 0, "var": 1, "cut": 4}),
    ],
)
def test_a_drag_ends_on_a_value_that_the_slider_has(handle, x, y, expected):
    with opened(Grips) as view:
        settle(view)
        state = drag(Page(view), handle, x, y)
        assert state["words"] == [] and expected.items() <= state["settings"].items()
        grip = view.worker.frame.geometry["panels"][0]["handles"][0]
        assert (grip["x"], grip["y"]) == (view.settings["mean"], view.settings["cut"])


def test_a_new_screen_refits_the_picture_without_running_the_lab():
    with opened(Grips) as view:
        settle(view)
        draws = Grips.draws
        view.receive({"kind": "screen", "screen": {"width": 340, "room": 300}})
        assert settle(view) == "Drawn." and Grips.draws == draws
        assert view.worker.frame.geometry["size"] == [340, 300]
