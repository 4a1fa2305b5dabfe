"""A lab's own thread, which always works on the newest settings.

The kernel's thread only leaves the settings here, so it never falls behind a slider. Values that
arrive while a frame is being drawn replace one another, and the last frame matches the controls.
"""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

from .._errors import Cancelled, InputError
from ..plots.screen import Screen
from .lab import Lab
from .memory import Memory, agree
from .painter import Frame, Painter
from .priority import giving_way

_REST = 0.35  # seconds of stillness before the crisp picture is made
_PATIENCE = 0.25  # seconds of work before the progress bar shows, and between partial pictures
_RIGHT_OF_WAY = 0.04  # seconds for which long work pauses while its first picture travels
_ABANDONED = 3  # runs in a row that may be given up for newer settings
_IN_FLIGHT = 2  # frames that a slow connection may owe us before we wait for it

# A lab's first run imports modules, which two threads cannot safely do at once.
_IMPORTING = threading.Lock()
_log = logging.getLogger("sslab")

Send = Callable[[dict[str, Any], list[bytes]], None]


class Request(NamedTuple):
    """Settings to draw: as the lab reads them, and as the page holds them."""

    values: dict[str, Any]
    written: dict[str, Any]


class Worker:
    """Turns settings into messages for the browser: frames, the status and saved files."""

    def __init__(self, kind: type[Lab], name: str, send: Send) -> None:
        self.painter = Painter()
        self.frame: Frame | None = None
        self._memory = Memory()
        self.problem = ""
        self.fault: Exception | None = None  # An error that is ours, and not the settings'.
        self._kind, self._name, self._send = kind, name, send
        self._settings = self._begun = Request({}, {})  # The newest, and the last to be worked on.
        self._drew: dict[str, Any] = {}  # What the frame says of itself: which settings drew it.
        self._status: dict[str, Any] = {"problem": "", "progress": None}
        self._files: deque[str] = deque()
        self._cancelled: Request | None = None  # The settings at which Cancel was pressed.
        self._wanted = self._busy = self._closed = self._importing = False
        self._watched = self._blurred = False
        self._owed = self._abandoned = 0
        self._news = threading.Condition()
        self._thread = threading.Thread(target=self._run, name=f"lab {name}", daemon=True)

    def request(self, values: dict[str, Any], written: dict[str, Any], refit: bool) -> None:
        """Ask for a picture. Nothing is done until `start`."""
        with self._news:
            self.painter.refit |= refit
            self._settings, self._wanted = Request(values, written), True
            self._news.notify_all()

    def look(self, screen: Screen) -> None:
        """Draw for this screen from now on. The last picture is fitted to it."""
        with self._news:
            self.painter.screen = screen
            self._news.notify_all()

    def start(self) -> None:
        """Begin, if this has not begun."""
        with self._news:
            if self._thread.ident is None:
                self._thread.start()

    def wait(self) -> None:
        """Return when the picture matches the settings."""
        self.start()
        with self._news:
            self._news.wait_for(lambda: self._closed or not (self._has_work() or self._busy))

    def receive(self, message: dict[str, Any]) -> None:
        """Act on a message from the browser."""
        with self._news:
            match message:
                case {"kind": "wake"}:
                    self._watched, self._owed = True, 0
                    self._send({"kind": "status", **self._status}, [])
                    if self.frame is not None:
                        self._show(self.frame)
                    self.start()
                case {"kind": "shown"}:
                    self._owed = max(0, self._owed - 1)
                case {"kind": "cancel"}:
                    self._cancelled = self._settings
                case {"kind": "save", "extension": extension} if extension in self._kind.saves:
                    self._files.append(extension)
            self._news.notify_all()

    def close(self) -> None:
        """Stop at the next chance."""
        with self._news:
            self._closed = True
            self._news.notify_all()

    def _has_work(self) -> bool:
        return self._wanted or bool(self._files) or self.painter.outdated or self._closed

    def _run(self) -> None:
        self._importing = _IMPORTING.acquire()
        while not self._closed:
            with self._news:
                self._busy = False
                self._news.notify_all()
                self._news.wait_for(lambda: self._has_work() or (self._watched and self._blurred))
                at_rest = not self._news.wait_for(self._has_work, _REST)
                if not at_rest and not self._news.wait_for(lambda: self._owed < _IN_FLIGHT, 1):
                    self._owed = 0  # The page has gone, or the kernel is too busy to hear it.
                wanted, self._wanted, self._cancelled = self._wanted, False, None
                self._busy = True
            if not self._closed:
                self._guarded(self._sharpen if at_rest else self._update if wanted else self._serve)
            self._imported()

    def _imported(self) -> None:
        if self._importing:
            self._importing = False
            _IMPORTING.release()

    def _guarded(self, work: Callable[[], None]) -> None:
        try:
            work()
        except Cancelled:
            with self._news:
                if self._cancelled is self._settings:
                    self._wanted, self._begun = False, self._settings
                    self._tell("Stopped before the end. Move a control to start again.", None)
        except InputError as error:
            self._tell(str(error), None)
        except Exception as error:
            _log.debug("The lab %s failed", self._name, exc_info=error)
            self.fault = error
            self._tell(
                f"These settings could not be shown ({type(error).__name__}: {error}).", None
            )

    def _update(self) -> None:
        settings = self._begun = self._settings
        lab = self._kind(**settings.values)
        began, last_drawn, last_told = time.monotonic(), 0.0, 0.0

        def report(done: float, partial: Any) -> None:
            nonlocal last_drawn, last_told
            newest, now = self._settings, time.monotonic()
            stale = not agree(newest.values, {name: settings.values[name] for name in lab._used})
            if partial is not None and done < 1 and now - last_drawn > _PATIENCE:
                values, written = settings if stale else newest
                frame = self.painter.draw(self._kind(**values), partial)
                self._show(frame, {"settings": written, "partial": True})
                if not last_drawn:  # More work at once would hold up the first picture on its way.
                    with self._news:
                        self._news.wait_for(lambda: not self._owed, _RIGHT_OF_WAY)
                last_drawn = time.monotonic()
            if self.painter.drawn:
                self._serve()
            self._imported()
            # A drag that never rests would abandon every picture, so short work is then finished.
            starved = self._abandoned >= _ABANDONED and now - began < 2 * _PATIENCE
            if (stale and not starved) or self._cancelled is newest or self._closed:
                self._abandoned += 1
                raise Cancelled
            if now - began > _PATIENCE and now - last_told > 0.1:
                last_told = now
                self._tell("", float(done))

        lab._report = report
        frame = self.painter.draw(lab, self._memory.compute(lab))
        self._show(frame, {"settings": settings.written, "partial": False})
        self._tell("", None)

    def _sharpen(self) -> None:
        def check() -> None:
            if self._has_work():
                self._blurred = True
                raise Cancelled

        self._blurred = False
        if (frame := self.frame) and self.painter.chart:  # Others may have no picture at all yet.
            self._show(giving_way(lambda: self.painter.crisp(frame, check), after=0))

    def _serve(self) -> None:
        """Do what is asked of the picture that there is."""
        if self.frame and self.painter.outdated:
            self._show(self.painter.again(self.frame))
        if self._files:
            self._save()

    def _save(self) -> None:
        extension = self._files.popleft()
        if self.painter.drawn is None or self.painter.chart is None:
            raise InputError("There is no picture to save yet.")
        lab, result = self.painter.drawn
        data = lab.save(extension, result, self.painter.chart)
        self._send({"kind": "file", "name": f"{self._name}.{extension}"}, [data])

    def _show(self, frame: Frame, drew: dict[str, Any] | None = None) -> None:
        with self._news:
            if drew or frame is not self.frame:
                self._drew = (drew or self._drew) | {"serial": str(time.perf_counter_ns())}
            self.frame, self._blurred, self._abandoned = frame, frame.type != "image/png", 0
            if self._watched and not self._closed:
                self._owed += 1
                words = {"type": frame.type, "text": frame.text, "html": frame.html}
                about = words | {"geometry": frame.geometry} | self._drew
                self._send({"kind": "frame", **about}, [frame.image])

    def _tell(self, problem: str, progress: float | None) -> None:
        status: dict[str, Any] = {"problem": problem, "progress": progress}
        if problem:
            status["settings"] = self._begun.written
        changed, self.problem, self._status = status != self._status, problem, status
        if self._watched and changed and not self._closed:
            self._send({"kind": "status", **status}, [])
