"""Text whose columns are set apart by spaces, or only by their places on the line."""

import re
from collections import Counter
from itertools import pairwise

from .numerals import Grid, is_text

# Between spaces: something in quotes, a date with its time of day, or a run of anything else.
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+(?: \d\d?:\d\d\S*)?)')
# A line of a box drawn in stars. Stars among numbers alone are gaps.
_BANNER = re.compile(r"(?m)^(?=\*{3})(?=.*[a-zA-Z].*\*$|\*{20,}$|\*+ {20,}\*+$)")


def words(line: str) -> list[str]:
    return [inside or word for inside, word in _WORD.findall(re.sub(r"^\s*[#%]\s+", "#", line))]


def split_spaced(text: str) -> Grid:
    """Words, except that a short row among aligned ones is cut where they are."""
    text = _BANNER.sub("#", text)
    lines = re.sub(r"(?m)^ *\[\d+\] ", "", text).split("\n")  # R's count of the values printed
    edges = _edges(lines[:300] + lines[300 :: len(lines) // 300 + 1])
    grid: Grid = []
    for line in lines:
        row = words(line)
        grid.append([*((1 < len(row) < len(edges) and _cut(line, edges)) or row)])
    return grid


def _edges(lines: list[str]) -> tuple[int, ...]:
    """Where the columns end, if numbers are padded to end in the same places line after line."""
    padded = (line for line in lines if "  " in line.strip() or line.count(" ") > 3)
    ends = Counter(_ends(line) for line in padded if "\t" not in line and re.search(r"\d", line))
    best = max(ends, key=lambda edges: ends[edges] * len(edges), default=())
    full = sum(len(line.split()) == len(best) for line in lines if re.search(r"\d", line))
    return best if ends[best] > max(1, full / 2) else ()


def _ends(line: str) -> tuple[int, ...]:
    return tuple(word.end() for word in re.finditer(r"\S+", line))


def _cut(line: str, edges: tuple[int, ...]) -> list[str]:
    """The line's cells, or none if it does not keep to the columns."""
    cells = [line[start:end].strip() for start, end in pairwise((0, *edges))]
    severed = any(re.fullmatch(r"\S[\d.,]", line[edge - 1 : edge + 1]) for edge in edges)
    fits = set(_ends(line)) <= set(edges) and not severed and not any(map(is_text, cells[1:]))
    return cells if fits else []
