"""A lab on the page: the way from what the page says to the settings, and on to the worker."""

import base64
import html
import itertools
import logging
import os
import weakref
from collections.abc import Mapping, Sequence
from typing import Any

from IPython.core.getipython import get_ipython

from .._errors import InputError
from ..plots.markup import for_page
from ..plots.panel import Handle
from ..plots.screen import Screen
from .files import FileControl, Files, Needed
from .lab import Lab
from .outbox import Outbox
from .questions import Question
from .settings import Settings
from .widget import LabWidget
from .worker import Worker

_open: "weakref.WeakValueDictionary[str, View]" = weakref.WeakValueDictionary()

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


def _unattended() -> bool:
    """Whether the notebook is being run by a program such as nbconvert, and no page will follow.

    Its output would show a dead widget in place of the still picture. Such a program says that it
    can take no typed input, and names no cell. So does Voilà, which also names itself.
    """
    request = getattr(get_ipython(), "parent_header", None) or {}
    deaf = request.get("content", {}).get("allow_stdin") is False
    in_voila = os.environ.get("SERVER_SOFTWARE", "").startswith("voila")
    in_voila |= any(name.startswith("VOILA_") for name in os.environ)
    return deaf and "cellId" not in request.get("metadata", {}) and not in_voila


class View:
    """One live copy of a lab. ``opening`` holds the settings that it starts from and resets to."""

    def __init__(
        self, kind: type[Lab], name: str, opening: Mapping[str, Any],
        questions: Sequence[Question] = (),
    ) -> None:  # fmt: skip
        self.kind, self.name, self.questions = kind, name, questions
        self._settings, self._files = Settings(kind, opening), Files()
        self.controls = {name: self._settings.controls[name] for name in kind._controls}
        # In an address, a second lab of the same name is name-2.
        keys = itertools.chain([name], (f"{name}-{i}" for i in itertools.count(2)))
        self._key = next(key for key in keys if key not in _open)
        _open[self._key] = self
        self._page, self._taken = "", 0  # The page last heard from, and its last step taken.
        self._waiting: dict[str, Any] = {}  # Its last message, while that waits for a file.
        self._grabbed: tuple[str, Handle | None] = "", None
        self.widget = LabWidget(lab=self._declared())
        self.widget.on_msg(lambda _, message, buffers: self.receive(message, buffers))
        self._outbox = Outbox(lambda message, buffers: self.widget.send(message, buffers))
        self.worker = Worker(kind, name, self._send)
        self._ask(refit=True)

    @property
    def settings(self) -> dict[str, Any]:
        """Each control's value, and the seed."""
        return self._settings.values

    def set(self, **settings: Any) -> None:
        """Move controls, in the order given, as a hand would."""
        try:
            self._settings.set(settings)
        finally:
            self._changed()

    def reset(self) -> None:
        """Go back to the opening settings and the first sample."""
        self._changed(self._step({"kind": "reset"}))

    def preset(self, name: str) -> None:
        """Take the named preset."""
        self._changed(self._step({"kind": "preset", "name": name}))

    def new_sample(self) -> None:
        """Keep the settings and change the random draws."""
        self._changed(self._step({"kind": "sample"}))

    def close(self) -> None:
        """Stop the work and free the widget."""
        if _open.get(self._key) is self:
            del _open[self._key]
        self.worker.close()
        self.widget.close()

    def receive(self, message: dict[str, Any], buffers: Sequence[Any] = ()) -> None:
        """Act on a message from the page."""
        if "screen" in message:
            self.worker.look(Screen.read(message["screen"]))
        match message:
            case {"kind": "settings", "page": str(), "steps": list()}:
                self._catch_up(message)
            case {"kind": "piece"}:
                if self._files.take(message, b"".join(buffers)) and self._waiting:
                    self._catch_up(self._waiting)
            case {"kind": "code"}:
                lab = repr(self.name) if self._in_course else self.name
                given = (f"{key}={value!r}" for key, value in self._settings.arguments().items())
                self._send({"kind": "code", "text": f"labs.show({', '.join([lab, *given])})"})
            case _:
                self.worker.receive(message)

    def _send(self, message: dict[str, Any], buffers: list[bytes] | None = None) -> None:
        self._outbox.send(message, buffers)

    def _catch_up(self, message: dict[str, Any]) -> None:
        """Take those of the page's steps that are new, and answer with the settings as a whole.

        A page sends each step until it is answered, so it does no harm to lose or repeat a message.
        """
        self._waiting, words, moved, refit = {}, [], False, False
        try:
            if message["page"] != self._page:  # A new kernel, a new page, or a second one.
                before = message.get("settings")
                if isinstance(before, dict) and before != self._settings.written:
                    words += self._step({"kind": "restore", "values": before})
                    moved = refit = True
                self._page, self._taken = message["page"], 0
            for step in message["steps"]:
                if step["n"] > self._taken:
                    words += self._step(step)
                    self._taken, moved, refit = step["n"], True, refit or not self._slides(step)
        except Needed as needed:
            self._waiting = message
            self._send(needed.request)
        if moved:
            self._changed(words, refit)
        elif not self._waiting:
            self._answer(words)
        if message.get("again") and not self._waiting:  # Else it would draw other settings first.
            self.worker.receive({"kind": "wake"})

    def _step(self, step: dict[str, Any]) -> list[str]:
        """Do one thing that a hand did. Returns a sentence for whatever could not be done."""
        settings = self._settings
        try:
            match step:
                case {"kind": "set", "values": dict(values)}:
                    return settings.take(values)
                case {"kind": "restore", "values": dict(values)}:
                    return self._restore(values)
                case {"kind": "preset", "name": str(name)} if name in self.kind.presets:
                    settings.restart(self.kind.presets[name], name)
                case {"kind": "drag", "grab": str(grab), "panel": int(i), "handle": int(j)}:
                    if grab != self._grabbed[0]:  # One handle serves a drag from start to end.
                        self._grabbed = grab, self.worker.painter.handle(i, j)
                    if handle := self._grabbed[1]:
                        settings.drag(handle.to(float(step["x"]), float(step["y"])))
                case {"kind": "reset"}:
                    settings.reset()
                case {"kind": "sample"}:
                    settings.new_sample()
                case {"kind": "reveal", "question": int(i)} if 0 <= i < len(self.questions):
                    self.questions[i].reveal(settings)
                case {"kind": "edit", "name": str(name), "field": str(field), "text": str(text)}:
                    control = self.controls.get(name)
                    if isinstance(control, FileControl) and control.edit(field, text, self._files):
                        settings.preset_name = ""
                        settings.follow(name)
        except InputError as error:
            return [str(error)]
        except Needed:
            raise
        except Exception as error:  # The page would otherwise repeat the step for ever.
            logging.getLogger("sslab").debug("A step failed in %s", self.name, exc_info=error)
            return [f"That could not be done ({type(error).__name__}: {error})."]
        return []

    def _restore(self, values: dict[str, Any]) -> list[str]:
        words = []
        for name, value in values.items():
            if isinstance(control := self.controls.get(name), FileControl):
                words += control.fetch(value, self._files)
        return words + self._settings.restore(values)

    def _slides(self, step: dict[str, Any]) -> bool:
        controls = [self.controls.get(name) for name in step.get("values", [None])]
        sliders = all(control and control.slides for control in controls)
        return step["kind"] == "drag" or (step["kind"] == "set" and sliders)

    def _changed(self, words: Sequence[str] = (), refit: bool = True) -> None:
        self._ask(refit)
        self._answer(words, urgent=refit or bool(words))

    def _ask(self, refit: bool) -> None:
        self.worker.request(self._settings.values, self._settings.written, refit)

    def _answer(self, words: Sequence[str], urgent: bool = True) -> None:
        if self._page:
            address = {"page": self._page, "n": self._taken, "words": list(words)}
            self._outbox.answer({"kind": "state", **address, **self._state()}, urgent)

    def _state(self) -> dict[str, Any]:
        return {
            "settings": self._settings.written,
            "shapes": {name: control._shape() for name, control in self.controls.items()},
            "hidden": self._settings.hidden,
            "preset": self._settings.preset_name,
        }

    @property
    def _in_course(self) -> bool:
        """Whether a kernel knows this lab by its name, and needs no cell to define it."""
        return self.kind.__module__.startswith("sslab.labs.")

    def _declared(self) -> dict[str, Any]:
        kind = self.kind
        return {
            "name": self.name if self._in_course else "",
            "key": self._key,
            "header": self._header(),
            "height": kind.height,
            "random": kind.random,
            "presets": list(kind.presets),
            "saves": list(kind.saves),
            "controls": [control._declared() for control in self.controls.values()],
            "questions": [question.declared() for question in self.questions],
            "opening": self._state(),
        }

    def _header(self) -> str:
        title, prompt = for_page(self.kind.title), for_page(self.kind.prompt)
        return f'<div class="sslab-title">{title}</div><p class="sslab-prompt">{prompt}</p>'

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """The widget, and a still picture for wherever it cannot run."""
        bundle: Any = self.widget._repr_mimebundle_(**options)
        data = bundle[0] | {"text/plain": self.kind.title}
        if os.environ.get("SSLAB_DASHBOARD"):  # There it always can, and the page need not wait.
            return data, {}
        if _unattended():
            del data[WIDGET_VIEW]
        self.worker.wait()
        frame, chart = self.worker.frame, self.worker.painter.chart
        if frame is not None and chart is not None:
            data["image/png"] = base64.b64encode(chart.save()).decode()
            data["text/html"] = (
                f'<figure class="sslab-still tex2jax_ignore mathjax_ignore">{self._header()}'
                f'<img src="data:image/png;base64,{data["image/png"]}" width="900" '
                f'style="max-width: 100%; height: auto" alt="{html.escape(frame.text)}">'
                f"<figcaption>{frame.html}</figcaption>"
                f"{''.join(question.printed() for question in self.questions)}</figure>"
            )
        return data, {"image/png": {"width": 900}}
