"""Dragging, reading off and fitting the screen, in Chromium."""

from contextlib import contextmanager

import pytest
from support.browser import (
    dashboard,
    jupyterlab,
    run_all_cells,
    visitor,
    wait_for_lab,
    write_notebook,
)

NAME = "<img src=x onerror=alert(1)>"
LAB = f"""
import numpy as np
import sslab as ss
from sslab import labs
from sslab.live import IntSlider, Lab, Slider

class Touch(Lab):
    title, prompt, mosaic = "Touch", "Drag things.", "ab;ac"
    x = Slider("x", -1, 1, 0, 0.05)
    y = Slider("y", -9, 9, 0, 0.05)
    cut = IntSlider("cut", 2, 20, 12)

    def draw(self, _, square, series, other):
        square.frame("Square", xlim=(-2, 2), equal=True)
        square.points([-1, 1, self.x], [-2, 2, self.y], "truth")
        square.handle("x", "y", "the point")
        t = 2020 + np.arange(24) / 12
        series.frame("Series", dates=True, xlim=(t[0], t[-1]))
        series.line(t, np.arange(24) + 0.25, "data", {NAME!r})
        series.handle(t[self.cut], label="the cut", to=lambda x, y: {{"cut": abs(t - x).argmin()}})
        other.frame("Other")
        wide = ss.Table("", [f"heading{{i}}" for i in range(8)], [list("abcdefgh")])
        return f"x {{self.x:g}}, y {{self.y:g}}, cut {{self.cut}}.", wide

labs.show(Touch)
"""


@pytest.fixture(
    scope="module", params=["voila", pytest.param("jupyterlab", marks=pytest.mark.slow)]
)
def opened(request, browser, tmp_path_factory):
    """Opens the lab on a screen of a given size."""
    folder, on_voila = tmp_path_factory.mktemp("touch"), request.param == "voila"
    cells = "md:# Touch", f"live:{LAB}", "md:" + "Words.\n\n" * 40
    for name in "first", "second":  # JupyterLab would open a used one with its saved outputs.
        write_notebook(folder / f"{name}.ipynb", *cells)
    unused = iter(["first", "second"])
    serving = (
        dashboard("--notebooks", folder, "--host", "127.0.0.1") if on_voila else jupyterlab(folder)
    )

    @contextmanager
    def open_on(width, height, **device):
        with visitor(browser, **device) as page:
            if on_voila:
                page.set_viewport_size({"width": width, "height": height})
                page.goto(server.chapter(next(unused)))
            else:
                page.goto(server.url(f"/lab/tree/{next(unused)}.ipynb") + "&reset")
                run_all_cells(page)
                side_bar = page.locator("#filebrowser")  # It would take a phone's whole width.
                if side_bar.is_visible():
                    page.get_by_title("File Browser (").first.click()
                side_bar.wait_for(state="hidden")
                page.set_viewport_size({"width": width, "height": height})
            lab = wait_for_lab(page)
            at_rest(lab)
            yield page, lab
            assert not on_voila or page.errors == []

    with serving as server:
        yield open_on


def at_rest(lab):
    """Wait for the crisp picture of the present settings, at the lab's present width."""
    lab.page.wait_for_function(
        """lab => {
            const image = lab.querySelector('.sslab-figure');
            const holder = lab.querySelector('.sslab-holder');
            return lab.dataset.settled === 'true' && image.dataset.type === 'image/png'
                && Math.abs(image.naturalWidth / devicePixelRatio - holder.offsetWidth) < 2;
        }""",
        arg=lab.element_handle(),
    )


def place(element, across=0.5, down=0.5):
    box = element.bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def says(lab, words):
    lab.locator(".sslab-sentence").get_by_text(words).wait_for()


def swipe(page, start, end):
    session = page.context.new_cdp_session(page)
    for i, kind in enumerate(["touchStart", *["touchMove"] * 8]):
        x, y = (a + (b - a) * i / 8 for a, b in zip(start, end, strict=True))
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    page.wait_for_timeout(200)  # A finger that rests before it lifts does not fling the page.
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_a_mouse_drags_reads_off_and_holds(opened):
    with opened(1280, 720) as (page, lab):
        square, series = (lab.locator(".sslab-panel").nth(i) for i in (0, 1))
        point, axes = lab.locator("[data-label='the point']"), square.bounding_box()
        page.mouse.move(*place(point))
        page.mouse.down()
        page.mouse.move(*place(square, 0.625, 0), steps=4)
        says(lab, "x 0.5, y 2.3,")  # The axis ends 8% of its range above the highest point.
        page.mouse.move(*place(square, 0.95, -0.1), steps=4)
        assert place(point) == pytest.approx(place(square, 0.95, 0), abs=1)
        says(lab, "x 1, y 2.3,")  # Neither the slider's end nor the axis's has given way.
        assert square.bounding_box() == axes
        page.mouse.up()
        assert lab.locator("[data-setting=x] .widget-readout").inner_text() == "1.00"
        at_rest(lab)
        assert place(point)[0] == pytest.approx(place(square, 0.75)[0], abs=1)

        page.mouse.move(*place(series, 2 / 23))
        assert lab.locator(".sslab-values").inner_text().split("\n") == ["Mar 2020", NAME, "2.25"]
        assert lab.locator("img").count() == 1

        lab.get_by_text("Hold this picture").click()
        page.mouse.move(*place(lab.locator("[data-label='the cut']"), down=0.9))
        page.mouse.down()
        page.mouse.move(*place(series, 5 / 23), steps=3)
        page.mouse.up()
        says(lab, "cut 5.")
        at_rest(lab)
        page.mouse.move(*place(series, 20 / 23))
        assert f"{NAME} (held)" in lab.locator(".sslab-values").inner_text()


@pytest.mark.slow
def test_a_finger_drags_taps_turns_pages_and_scrolls(opened):
    with opened(360, 800, has_touch=True, device_scale_factor=3) as (page, lab):
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert lab.evaluate("lab => lab.scrollWidth <= lab.clientWidth")
        assert lab.locator("table").evaluate("t => t.offsetWidth <= t.parentNode.clientWidth")
        assert lab.locator(".sslab-figure").bounding_box()["height"] <= 0.45 * 800
        square, point = lab.locator(".sslab-panel").first, lab.locator("[data-label='the point']")
        assert point.bounding_box()["width"] >= 44
        top = place(lab)[1]
        swipe(page, place(point), place(square, 0.25))
        says(lab, "x -1, y 0,")
        assert place(lab)[1] == top

        at_rest(lab)
        page.touchscreen.tap(*place(square, 0.75, 0.07))
        assert lab.locator(".sslab-values").inner_text().split() == ["1", "2"]

        x, y = place(square, 0.9, 0.9)
        swipe(page, (x, y), (x, y - 100))
        page.wait_for_function(
            "([lab, y]) => lab.getBoundingClientRect().y < y",
            arg=[lab.element_handle(), top - lab.bounding_box()["height"] / 2 - 40],
        )
        lab.locator(".sslab-body").evaluate(
            "body => { body.style.scrollMarginTop = '-120px'; body.scrollIntoView() }"
        )
        parts = ".sslab-figure", "[data-setting=cut]"
        picture = lab.locator(parts[0]).bounding_box()
        assert (
            picture["y"] >= 0 and picture["y"] > lab.locator(".sslab-body").bounding_box()["y"] + 50
        )
        lab.locator("[data-setting=cut] [role=slider]").focus()
        picture, slider = (lab.locator(part).bounding_box() for part in parts)
        assert 0 <= picture["y"] < picture["y"] + picture["height"] < slider["y"] < 800

        lab.get_by_label("Next panels").tap()
        lab.get_by_text("page 2 of").wait_for()
        assert point.count() == 0
        page.set_viewport_size({"width": 1280, "height": 800})
        lab.locator(".sslab-pager").wait_for(state="hidden")
        assert lab.locator(".sslab-panel").count() == 3


@pytest.mark.slow
def test_in_a_lecture_the_figure_fills_the_screen(course, browser):
    with visitor(browser, 1920, 1080) as page:
        page.goto(course.chapter("07-arima") + "#lecture-1")
        at_rest(lab := wait_for_lab(page))
        box = lab.locator(".sslab-figure").bounding_box()
        assert box["width"] > 1250 and box["height"] > 550
        assert page.evaluate("document.documentElement.scrollHeight") <= 1080
