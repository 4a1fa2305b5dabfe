"""One colour and line style for each thing that the course draws.

The colours are from Okabe and Ito's palette for colour-blind readers, and the dashes and widths
tell the same things apart in grey. All sizes are in pixels.
"""

from typing import NamedTuple


class Style(NamedTuple):
    """How a role looks as a line, and as points."""

    color: str
    width: float = 2.0
    dashes: tuple[float, ...] = ()
    marker: str = "o"
    size: float = 6.0
    alpha: float | None = None  # None leaves it to the kind of mark


ROLES = {
    "data": Style("#707880", 1.2, size=4.5),
    "truth": Style("#111111", 1.5, (4, 2), "X", 11),
    "predicted": Style("#E69F00", 2.6, (1, 1)),
    "filtered": Style("#0072B2", 1.9),
    "smoothed": Style("#D55E00", 3.0),
    # Methods or models that are being compared.
    "first": Style("#5B3794", 2.4),
    "second": Style("#009E73", 2.4, (3.5, 1.3), "s"),
    "third": Style("#56B4E9", 2.4, (4, 1.2, 1, 1.2), "^"),
    "fourth": Style("#A6761D", 2.4, (1.5, 1.2), "v"),
    "source": Style("#CC79A7", 2.4, (2, 1), "D", 9),  # a published figure
    "alarm": Style("#B2182B", 2.0),
    "guide": Style("#9AA1A9", 1.0),
}

GHOST = Style("#C4C9CE", 2.4)  # stands in a key for all that is held

INK, FAINT, GRID = "#1F2933", "#616E7C", "#E8EBEE"
SHADES = ("#F3F6FB", "#C3D3EC", "#8C9FD3", "#5B3794")  # a surface, from low to high
TICK_SIZE, LABEL_SIZE, TITLE_SIZE = 14, 15, 15
