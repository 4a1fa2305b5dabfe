"""A visitor who speaks the page's protocol without a browser.

A real class's browsers would not share the server's processor.
"""

import time
from collections.abc import Iterator

import numpy as np

from tests.support.client import Client


class Student:
    """Opens a chapter, and moves the first slider of its first lab that has one."""

    def __init__(self, client: Client, chapter: str) -> None:
        self.client, self.moves = client, 0
        self.picture, self.slider, self.values = next(
            (widget, *found)
            for widget in client.open(chapter)
            for found in _sliders(client.labs[widget])
        )
        self._tell(again=True)
        self._next_picture()

    def move(self) -> float:
        """Step the slider to a value that it has not lately had, and return the seconds taken."""
        self.moves += 1
        value = self.values[self.moves % len(self.values)]
        start = time.perf_counter()
        self._tell({"kind": "set", "values": {self.slider: value}, "n": self.moves})
        self._next_picture()
        return time.perf_counter() - start

    def _tell(self, *steps: dict, again: bool = False) -> None:
        message = {"kind": "settings", "page": "load", "steps": steps, "again": again}
        self.client.tell(self.picture, message)

    def choose(self, preset: str) -> None:
        """Take a preset, and do not wait for its picture."""
        self.moves += 1
        self._tell({"kind": "preset", "name": preset, "n": self.moves})

    def rest(self) -> None:
        """Wait for the crisp picture that follows the last move."""
        self._next_picture("image/png")

    def _next_picture(self, kind: str = "image/jpeg") -> None:
        while True:
            content = self.client.data_from(self.picture).get("content", {})
            if content.get("problem"):
                raise RuntimeError(content["problem"])
            if content.get("kind") == "frame":
                self.client.tell(self.picture, {"kind": "shown"})
                if content["type"] == kind:
                    return


def _sliders(lab: dict) -> Iterator[tuple[str, list[float]]]:
    """Each slider that a lab opens with, and its twelve stops nearest to where it stands."""
    opening = lab["opening"]
    for name, shape in opening["shapes"].items():
        if "low" in shape and name not in opening["hidden"]:
            stops = shape.get("stops") or np.arange(shape["low"], shape["high"], shape["step"])
            nearest = sorted(stops, key=lambda stop: abs(stop - opening["settings"][name]))
            yield name, [float(stop) for stop in nearest[:12]]
