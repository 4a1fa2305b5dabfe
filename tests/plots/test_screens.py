"""Pictures fitted to a screen: pages, keys, dates, ghosts and what is sent for pointing."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from support.figures import layout_faults

import sslab as ss
from sslab.plots import Chart, Panel
from sslab.plots.screen import Screen
from sslab.plots.series import times

X = np.linspace(0, 1, 20)
PHONE = Screen(335, 380, 3)


def crowded(scale=1.0):
    made = [Panel() for _ in range(4)]
    for i, panel in enumerate(made):
        panel.frame(f"Panel {i} has a title that is too long for a phone's one line", "time", "y")
        panel.line(X, scale * X, "filtered", "filtered" * (i == 0))
        panel.points(X, X**2, "first", f"the points of panel {i}")
    made[1].note("A note that says a good deal more than can be said on one short line")
    made[2].frame("Names", xticks=dict(enumerate(["the Hessian", "the sandwich", "the bootstrap"])))
    made[2].bars([0, 1, 2], [1, 2, 3], "second")
    made[3].frame("Every other kind", ylog=True)
    made[3].surface(X, 1 + X, np.outer(X, X), [0.1, 0.5])
    made[3].cells([0, 0.3, 0.6], [0.1, 0.4], [[0.9], [np.nan]])
    made[3].points(X, 2 - X, "alarm", size=20 * X)
    made[3].band(X, 0, 0.02, "smoothed")
    made[3].vline(0.5, "truth")
    return made


def drawn(panels, screen=None, mosaic="a", **options):
    chart = Chart(mosaic, 470)
    chart._frame(panels, screen=screen, **options)
    return chart


def key(chart, i):
    return [words.text for words in chart._backdrops[i].heading.words if not words.bold]


@pytest.mark.parametrize(
    "screen", [Screen(330, 380, 3), Screen(560, 290), Screen(760), Screen(1900, 900, 1, 1.9)]
)
def test_every_panel_is_on_one_page_within_the_room_with_legible_type(screen):
    seen, chart = [], drawn(crowded(), screen, "ab;cd")
    for page in range(chart._geometry()["pages"]):
        chart._frame(crowded(), screen=screen._replace(page=page))
        geometry = chart._geometry()
        seen += [panel["index"] for panel in geometry["panels"]]
        assert geometry["size"][0] == pytest.approx(screen.width, abs=1)
        assert geometry["size"][1] <= screen.room
    assert seen == [0, 1, 2, 3]
    assert layout_faults(chart) == []
    sizes = [
        text.get_size()
        for text in chart.figure.findobj(lambda a: hasattr(a, "get_text"))
        if text.get_text()
    ]
    assert min(sizes) * chart._sheet.zoom >= 11
    pixels = Image.open(io.BytesIO(chart._crisp())).width
    assert pixels == pytest.approx(screen.width * screen.density, abs=3)


def test_the_figure_shows_what_the_screen_shows():
    chart = drawn(crowded(), Screen(), "ab;cd")
    screen = chart._crisp()
    assert len(chart.figure.axes) == 4
    first, second = (
        np.asarray(Image.open(io.BytesIO(png)).convert("RGB").reduce(6), float)
        for png in (screen, chart.save())
    )
    assert abs(first - second).max() < 70 and abs(first - second).mean() < 1


def test_a_curve_is_named_once_on_each_page():
    assert key(wide := drawn(crowded(), Screen(), "ab;cd"), 0)[0] == "filtered"
    assert key(wide, 1) == ["the points of panel 1"]
    assert "filtered" in key(drawn(crowded(), PHONE._replace(page=1), "ab;cd"), 2)


@pytest.mark.parametrize(
    ("start", "step", "count", "unit", "label"),
    [
        ("1990", "YS", 4, "year", "1992"),
        ("2019", "QS", 7, "quarter", "2020 Q1"),
        ("2020", "MS", 8, "month", "Mar 2020"),
        ("1960", "MS", 700, "month", "1980"),
        ("2020-02-20", "D", 40, "day", "1 Mar"),
        ("2020-02-28 20:00", "h", 20, "minute", "06:00"),
    ],
)
@pytest.mark.parametrize("screen", [Screen(), PHONE])
def test_ticks_are_at_the_dates_that_they_name(start, step, count, unit, label, screen):
    y = pd.Series(np.arange(count), pd.date_range(start, periods=count, freq=step))
    panel = Panel()
    panel.frame(dates=y)
    panel.line(times(y), y, "data")
    chart = drawn([panel], screen)
    scale = chart._backdrops[0].x
    assert scale.dates == unit and len(scale.ticks) >= 2 and layout_faults(chart) == []
    if screen != PHONE:
        when = {"1 Mar": "2020-03-01", "06:00": "2020-02-29 06:00", "2020 Q1": "2020"}
        (at,) = times(pd.Series([0], [pd.Timestamp(when.get(label, label))]))
        assert {s.split("\n")[0]: x for x, s in scale.ticks}[label] == pytest.approx(at, abs=1e-9)


def test_the_geometry_points_at_the_pixels_of_a_mark():
    panel = Panel()
    panel.frame(xlim=(1, 1000), ylim=(-5, 5), xlog=True)
    panel.points(100, 2.5, "alarm", "<b>", size=9)
    panel.handle(100, 2.5, to=lambda x, y: {})
    chart = drawn([panel], PHONE)
    (found,) = json.loads(json.dumps(chart._geometry(curves=True), allow_nan=False))["panels"]
    image, (left, top, width, height) = Image.open(io.BytesIO(chart._crisp())), found["box"]
    at = (left + width * 2 / 3) * image.width, (top + height / 4) * image.height
    assert image.getpixel(at) == (0xB2, 0x18, 0x2B)
    assert [found["curves"][0][name] for name in ("label", "x", "y")] == [
        [["<b>", False]],
        [100],
        [2.5],
    ]
    assert (found["handles"][0]["x"], found["handles"][0]["along"]) == (100, "xy")


def test_a_long_curve_is_thinned_to_its_own_points_and_keeps_its_extremes():
    y = np.random.default_rng(0).standard_normal(20_001).round(4)
    panel = Panel()
    panel.line(np.arange(len(y)), y, "data")
    (curve,) = drawn([panel])._geometry(curves=True)["panels"][0]["curves"]
    assert len(curve["x"]) <= 1200 and curve["y"] == list(y[np.array(curve["x"], int)])
    assert (min(curve["y"]), max(curve["y"])) == (y.min(), y.max())


def test_axes_keep_still_under_a_hand_and_make_room_for_a_ghost():
    chart = drawn(crowded(), Screen(), "ab;cd")
    before = chart._backdrops[0].y.limits
    chart._frame(crowded(50), True, Screen(still=True))
    assert chart._backdrops[0].y.limits == before
    now = crowded()
    now[1].frame("Another subject", "lag")
    chart._frame(now, True, Screen(), held=crowded(50))
    assert chart._backdrops[0].y.limits[1] > 50 > chart._backdrops[1].y.limits[1]
    ghost = chart.figure.axes[0].lines[0]
    assert ghost.get_alpha() < 0.5 and ghost.get_ydata()[-1] == 50
    assert len(chart.panels[0].marks) == 2  # The saved numbers are the present ones alone.


def test_a_handle_needs_something_to_move():
    panel = Panel()
    panel.handle(3, "level")
    assert (panel.handles[0].along, panel.handles[0].to(9, 2)) == ("y", {"level": 2})
    with pytest.raises(ss.InputError, match="slider's name"):
        panel.handle(1, 2)


@pytest.mark.parametrize("told", [None, {"width": 1e9, "room": -1, "page": np.nan, "scale": "x"}])
def test_a_browser_cannot_ask_for_an_absurd_screen(told):
    screen = Screen.read(told)
    assert screen.width <= 4000 and screen.room >= 150 and (screen.page, screen.scale) == (0, 1)
