"""The kit that labs are made from: controls, a live picture and background work.

It knows no statistics. A lab is a subclass of `Lab`, and ``sslab.labs.show`` puts it on the page.
"""

from .controls import Action, Choice, Heading, More, Presets, Toggle
from .lab import Lab
from .sliders import IntSlider, LogSlider, Range, Slider, Stepper

__all__ = [
    "Action",
    "Choice",
    "Heading",
    "IntSlider",
    "Lab",
    "LogSlider",
    "More",
    "Presets",
    "Range",
    "Slider",
    "Stepper",
    "Toggle",
]
