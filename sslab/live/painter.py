"""From a lab's result to its picture and sentence."""

from typing import TYPE_CHECKING, Any, NamedTuple

from ..plots.markup import for_page, subscripted
from ..plots.panel import Panel
from .lab import Lab

if TYPE_CHECKING:
    from ..plots.chart import Chart


class Frame(NamedTuple):
    """A picture and its words."""

    image: bytes
    type: str
    text: str
    html: str


class Painter:
    """Draws for one lab on the page, and holds its last good picture."""

    def __init__(self) -> None:
        self.chart: Chart | None = None
        self.drawn: tuple[Lab, Any] | None = None
        self.refit = False  # Set it, and the next frame chooses its axes afresh.

    def draw(self, lab: Lab, result: Any) -> Frame:
        """A quick frame."""
        from ..plots.chart import Chart  # Matplotlib is slow to import, and a page need not wait.

        chart = self.chart
        if chart is None or chart.mosaic != lab.mosaic:
            chart = Chart(lab.mosaic, lab.height)
        panels = [Panel() for _ in chart.panels]
        said = lab.draw(result, *panels)
        text, table = (said, None) if isinstance(said, str) else said
        html = f"<p>{for_page(text)}</p>" + (subscripted(table._repr_html_()) if table else "")
        refit, self.refit = self.refit, False
        image = chart._frame(panels, refit)
        self.chart, self.drawn = chart, (lab, result)
        return Frame(image, "image/jpeg", text, html)
