"""Every question that a chapter asks can be put to its lab, which bears out its number."""

import html
import re

import pytest
from support.labs import opened, settle

from sslab import labs
from sslab.app.course import NOTEBOOKS, chapters


class Recorder:
    """Stands in for `labs` while a cell runs."""

    ask, ask_number = staticmethod(labs.ask), staticmethod(labs.ask_number)

    def __init__(self):
        self.asked = []

    def show(self, lab, *questions, **settings):
        self.asked += [(lab, question, settings) for question in questions]


def questions_of(chapter):
    recorder = Recorder()
    for cell in chapter.cells:
        if cell.live and "labs.ask" in cell.source:
            exec(cell.source, {"labs": recorder})
    assert len(recorder.asked) == len(set(chapter.questions)), "Each needs words of its own."
    return recorder.asked


ASKED = [asked for chapter in chapters(NOTEBOOKS) for asked in questions_of(chapter)]


def number_after(words, markup):
    text = " ".join(html.unescape(re.sub(r"<(?!/?sub)[^>]*>", " ", markup)).split())
    text = text.replace("<sub>", "_").replace("</sub>", "")
    found = re.search(rf"{re.escape(words)}\s*(−?\d[\d,]*(\.\d+)?(e−?\d+)?)", text)
    assert words and found, f"No number follows {words!r} in: {text}"
    return float(found[1].replace(",", "").replace("−", "-"))


@pytest.mark.parametrize(("lab", "question", "settings"), ASKED, ids=[a[0] for a in ASKED])
def test_the_lab_settles_its_question(lab, question, settings):
    with opened(lab, question, **settings) as view:
        assert view._step({"kind": "reveal", "question": 0}) == []
        if question.within is None:
            assert len(set(question.replies.values())) == len(question.replies) > 1
            return
        view.set()
        settle(view)
        assert not view.worker.problem
        shown = number_after(question.after, view.worker.frame.html)
    assert question.answer == pytest.approx(shown, abs=question.within / 4 + 1e-12)
    assert all(abs(slip - shown) > question.within for slip in list(question.replies)[1:])
