"""Every lab, at its defaults, its presets and each control's extremes."""

import re

import pytest
from support.figures import layout_faults
from support.labs import opened, settle

from sslab import labs
from sslab.plots.screen import Screen

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def glimpse(view):
    """As `settle`, but long work is cancelled once its progress bar shows."""

    def cancel_long_work(message, buffers):
        if message.get("progress") is not None:
            view.worker.receive({"kind": "cancel"})
        elif message["kind"] == "frame":
            view.worker.receive({"kind": "shown"})

    view.worker._send, view.worker._watched = cancel_long_work, True
    sentence = settle(view)
    assert not re.search(r"\b(nan|inf|None)\b", sentence), sentence
    return view.worker.problem.replace("Stopped before the end.", "") or sentence


@pytest.mark.parametrize("name", labs.names())
def test_defaults_and_presets_are_well_laid_out(name):
    with opened(name) as view:
        assert view.kind.title and view.kind.prompt and view.kind.height <= 500
        assert settle(view).endswith((".", "?", "!")) and not view.worker.problem
        lab, result = view.worker.painter.drawn
        chart = view.worker.painter.chart
        assert layout_faults(chart) == []
        assert lab.save("csv", result, chart).count(b"\n") > 2
        for preset in view.kind.presets:
            view.preset(preset)
            assert glimpse(view), preset
            assert view.worker.problem[:7] in ("", "Stopped"), preset
            assert layout_faults(view.worker.painter.chart) == [], preset


@pytest.mark.slow
@pytest.mark.parametrize("name", labs.names())
def test_it_is_well_laid_out_on_a_phone_and_beside_its_controls(name):
    with opened(name) as view:
        for screen in Screen(344, 360, 1), Screen(840, 400, 1):
            view.worker.look(screen)
            settle(view)
            assert layout_faults(view.worker.painter.chart) == [], screen


@pytest.mark.parametrize("name", labs.names())
def test_each_control_at_its_extremes(name):
    """Each gives a picture or a sentence that refuses it, and never an error of our own."""
    with opened(name) as view:
        for setting, control in view.controls.items():
            reveal = revealing(view, control)
            for value in control.extremes():
                view.reset()
                view.set(**reveal, **{setting: value})
                assert glimpse(view), (setting, value)


def revealing(view, control):
    """Reset, and make a change to one other control that brings this one into sight, if needed."""
    others = [(n, c) for n, c in view.controls.items() if c is not control and not c.slides]
    for change in [{}, *({name: value} for name, other in others for value in other.extremes())]:
        with view.worker._news:  # Held, so that none of these is drawn.
            view.reset()
            view.set(**change)
            view.worker._wanted = False
        if control.when is None or control.when(view.kind(**view.settings)):
            return change
    view.reset()
    return {}
