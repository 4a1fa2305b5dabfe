"""From a lab's result to its picture and sentence, for the screen that it is on."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from .. import _checks
from ..plots.markup import for_page, subscripted
from ..plots.panel import Handle, Panel
from ..plots.screen import Screen
from .lab import Lab

if TYPE_CHECKING:
    from ..plots.chart import Chart


class Frame(NamedTuple):
    """A picture, its words, and where things are in it."""

    image: bytes
    type: str
    text: str
    html: str
    geometry: dict[str, Any]


class Painter:
    """Draws for one lab on the page, and holds its last good picture."""

    def __init__(self) -> None:
        self.chart: Chart | None = None
        self.drawn: tuple[Lab, Any] | None = None
        self.refit = False  # Set it, and the next frame chooses its axes afresh.
        self.screen = Screen()
        self._hold = 0
        self._held: Sequence[Panel] = ()

    @property
    def outdated(self) -> bool:
        """Whether the screen has changed since the last frame."""
        return self.chart is not None and self.chart._screen != self.screen

    def draw(self, lab: Lab, result: Any) -> Frame:
        """A quick frame."""
        from ..plots.chart import Chart  # Matplotlib is slow to import, and a page need not wait.

        chart = self.chart
        if chart is None or chart.mosaic != lab.mosaic:
            chart = Chart(lab.mosaic, lab.height)
        panels = [Panel() for _ in chart.panels]
        said = lab.draw(result, *panels)
        for panel in panels:
            panel.handles = [_placed(handle, lab) for handle in panel.handles]
        text, table = (said, None) if isinstance(said, str) else said
        rows = subscripted(table._repr_html_()).replace(" ± ", "&nbsp;±&nbsp;") if table else ""
        html = f"<p>{for_page(text)}</p>{rows}"
        refit, self.refit = self.refit, False
        image = self._paint(chart, panels, refit)
        self.chart, self.drawn = chart, (lab, result)
        return Frame(image, "image/jpeg", text, html, chart._geometry())

    def again(self, frame: Frame) -> Frame:
        """The last frame, for the screen as it is now."""
        assert self.chart is not None
        image = self._paint(self.chart, self.chart.panels, False)
        return frame._replace(image=image, type="image/jpeg", geometry=self.chart._geometry())

    def crisp(self, frame: Frame, check: Callable[[], None]) -> Frame:
        """The last frame at the screen's own density, with the values that can be read off it."""
        assert self.chart is not None
        image, geometry = self.chart._crisp(check), self.chart._geometry(curves=True)
        return frame._replace(image=image, type="image/png", geometry=geometry)

    def handle(self, panel: int, index: int) -> Handle | None:
        """One of the last frame's handles, if there is such a one."""
        panels = self.chart.panels if self.chart else []
        handles = panels[panel].handles if 0 <= panel < len(panels) else []
        return handles[index] if 0 <= index < len(handles) else None

    def _paint(self, chart: "Chart", panels: Sequence[Panel], refit: bool) -> bytes:
        screen = self.screen
        if screen.hold != self._hold and self.chart is not None:
            self._hold, self._held = screen.hold, self.chart.panels if screen.hold else ()
        return chart._frame(panels, refit, screen, self._held)


def _placed(handle: Handle, lab: Lab) -> Handle:
    """With the value of each slider that it names."""
    sliders = [name for name, control in lab._controls.items() if control.slides]
    x, y = (
        lab._values[_checks.choice("a handle's slider", at, sliders)] if isinstance(at, str) else at
        for at in handle.position
    )
    return handle._replace(position=(x, y))
