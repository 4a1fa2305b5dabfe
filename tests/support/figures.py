"""Faults of layout that a reader would see: words that collide, or run off the picture."""

import itertools

from matplotlib.text import Text
from matplotlib.transforms import Bbox

from sslab.plots.chart import _DRAWING


def layout_faults(chart):
    with _DRAWING:  # A lab's own thread may be drawing.
        return _faults(chart.figure)


def _faults(figure):
    renderer = figure.canvas.get_renderer()
    words = [part for part in figure.artists if isinstance(part, Text)]
    for ax in (ax for ax in figure.axes if ax.get_visible()):
        words += [*ax.texts, *(t for t in ax.get_children() if t is ax._left_title)]
        if ax.axison:
            words += [ax.xaxis.label, ax.yaxis.label, *ax.get_xticklabels(), *ax.get_yticklabels()]
    boxes = [
        (t.get_text(), t.get_window_extent(renderer).padded(-1)) for t in words if t.get_text()
    ]
    faults = [f"{text!r} is cut short" for text, _ in boxes if text.endswith("…")]
    for text, box in boxes:
        if Bbox.union([figure.bbox, box]).bounds != figure.bbox.bounds:
            faults.append(f"{text!r} runs off the picture")
    for (first, a), (second, b) in itertools.combinations(boxes, 2):
        if a.overlaps(b):
            faults.append(f"{first!r} overlaps {second!r}")
    return faults
