"""Questions that a lab asks before it shows the answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .. import _checks
from .._ids import question_id
from ..plots.markup import for_page, number
from .settings import Settings


@dataclass(frozen=True)
class Question:
    """What `ask` and `ask_number` make. ``replies`` goes from each answer foreseen to its reply."""

    text: str
    answer: str | float
    replies: Mapping[Any, str]
    then: Mapping[str, Any] = field(default_factory=dict)
    within: float | None = None  # None for a choice of options
    after: str = ""

    def reveal(self, settings: Settings) -> None:
        """Go to the settings that decide the question, whatever has been moved meanwhile."""
        settings.reset()
        values = dict(self.then)
        if "preset" in values:
            name = _checks.choice("preset", values.pop("preset"), settings.kind.presets)
            settings.restart(settings.kind.presets[name], name)
        settings.set(values)

    def declared(self) -> dict[str, Any]:
        """What the page needs. Its id changes with its words, which forgets the answers given."""
        replies = [
            {"answer": answer, "label": self._label(answer), "reply": for_page(reply)}
            for answer, reply in self.replies.items()
        ]
        return {"id": question_id(self.text), "text": for_page(self.text), "answer": self.answer,
                "within": self.within, "replies": replies}  # fmt: skip

    def printed(self) -> str:
        """The question and its folded answer, for a page on which the lab cannot run."""
        options = "".join(f"<li>{for_page(o)}</li>" for o in self.replies if self.within is None)
        answer = f"<b>{self._label(self.answer).rstrip('.')}.</b> "
        return (
            f'<div class="sslab-asked"><p><b>Predict.</b> {for_page(self.text)}</p>'
            + (f'<ol type="a">{options}</ol>' if options else "")
            + f"<details><summary>Answer</summary><p>{answer}{for_page(self.replies[self.answer])}"
            "</p></details></div>"
        )

    @staticmethod
    def _label(answer: str | float) -> str:
        return for_page(answer) if isinstance(answer, str) else number(answer, 4)


def ask(
    text: str, options: Mapping[str, str], *, answer: str, then: Mapping[str, Any] | None = None
) -> Question:
    """A question to pass to ``labs.show``, with a reply for each option.

    Once the student has chosen, the lab goes from its opening to the settings in ``then``, among
    which ``preset`` names a preset.
    """
    return Question(text, _checks.choice("answer", answer, options), dict(options), then or {})


def ask_number(
    text: str, reply: str, *, answer: float, within: float, after: str = "",
    slips: Mapping[float, str] | None = None, then: Mapping[str, Any] | None = None,
) -> Question:  # fmt: skip
    """A question whose answer is a number, right if it is ``within`` that distance of ``answer``.

    ``slips`` has a reply for each likely wrong number. ``after`` gives the words that come just
    before the answer in the lab's sentence or table, at the settings in ``then``.
    """
    answer, within = _checks.number("answer", answer), _checks.variance("within", within)
    return Question(text, answer, {answer: reply, **(slips or {})}, then or {}, within, after)
