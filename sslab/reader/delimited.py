"""Text into rows of cells, by the separator that leaves the most numbers and dates whole."""

import csv
import io
import re
from collections import Counter
from itertools import pairwise

from .dates import stamp
from .limits import refuse_long
from .numerals import Grid, is_comment, is_missing, is_number
from .settings import CHOICES, MAX_CELLS, MAX_ROWS, Settings, Unsettled, within
from .spaced import split_spaced, words

# The size of a matrix, with which Ox opens a file, as in "192 5 // road casualties".
_SIZE = re.compile(r"\s*(\d{1,7})[ \t]+(\d{1,7})[ \t]*(//.*)?\n")


def split_text(text: str, settings: Settings) -> Grid:
    """One row for each line, or for several lines where quotes hold them together."""
    text = (
        re.sub("\r*\n|[\r\x85\u2028\u2029]", "\n", text)
        if "\r" in text or not text.isascii()
        else text
    )
    settings.start = text[:100_000].split("\n")[:300]
    within(text.count("\n"), MAX_ROWS, "The file has {} lines")
    size = _SIZE.match(text)
    if size and (size[3] or _is_size(int(size[1]), int(size[2]), text[size.end() :])):
        text = f"{text[: size.start(1)]}//{text[size.start(1) :]}"
    text = re.sub('(?m)^""$', "NA", text)  # how a lone column's missing value is written
    declared = re.match(r'"?sep=([\t;|,])"?\n', text)
    separator = settings.settle(
        "separator", lambda: declared[1] if declared else _guess(text, settings)
    )
    if separator:
        cells = (
            text.count(separator) if separator != " " else sum(1 for _ in re.finditer(r"\S+", text))
        )
        within(cells, MAX_CELLS, "The file has {} cells")
    lazily = (_split(line[1], separator) for line in re.finditer(r"(.*)\n?", text))
    refuse_long(lazily, text.count("\n"), settings)
    if separator == " ":
        return split_spaced(text)
    if separator:
        try:
            rows = csv.reader(
                io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True
            )
            return [[cell.strip() for cell in row] for row in rows]
        except csv.Error:  # a stray quote, which must not swallow the lines after it
            pass
    return [[*_split(line, separator)] for line in text.split("\n")]


def _is_size(rows: int, columns: int, rest: str) -> bool:
    """Whether two numbers give the size of what follows, and cannot be a row of it."""
    return len(rest[:2000].split("\n")[0].split()) != 2 and len(rest.split()) == rows * columns


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return words(line)
    if not separator:
        return [line.strip().strip('"')]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def _guess(text: str, settings: Settings) -> str:
    lines = [line for line in text.split("\n") if line.strip() and not is_comment(line.lstrip())]
    lines = [line[:2000] for line in lines[:60] + lines[60 :: len(lines) // 100 + 1]]
    scores = {separator: _score(lines, separator) for separator in CHOICES["separator"]}
    alone = scores.pop("")
    best = max(scores, key=lambda separator: scores[separator])
    close = (one for one in scores if scores[one] > 0.6 * scores[best])
    settings.separators = sorted(close, key=lambda separator: -scores[separator])
    for separator in "\t;|":  # never part of a number, so they need not win outright
        if scores[separator] > 0.6 * max(scores[best], alone):
            return separator
    if alone > 2 * scores[best] or (alone > 0.9 * scores[best] and _is_one_column(lines, best)):
        return ""
    return best if scores[best] and not _is_csv(lines, scores[","] / scores[best]) else ","


def _is_csv(lines: list[str], share: float) -> bool:
    """Whether commas cut every line, names and all, into as many cells, and spare most numbers."""
    widths = {len(_split(line, ",")) for line in lines}
    return len(widths) == 1 and widths != {1} and share > 0.6 and not re.search(r"\d,\d", lines[0])


def _score(lines: list[str], separator: str) -> int:
    """How many characters end up in numbers and dates, on lines that agree in their cell count."""
    by_width: Counter[int] = Counter()
    for line in lines:
        cells = _split(line, separator)
        if len(cells) > 1 or not separator:
            whole = (c for c in cells if c and (is_number(c) or is_missing(c) or stamp(c)))
            by_width[len(cells)] += sum(len(cell) + 1 for cell in whole)
    return max(by_width.values(), default=0)


def _is_one_column(lines: list[str], separator: str) -> bool:
    """Whether lines such as 12,5 or 1 250 are one number each and not two."""
    start = next((i for i, line in enumerate(lines) if is_number(line.strip())), None)
    if start is None:
        return False
    rows = [_split(line, separator) for line in lines[start:][:60] if is_number(line.strip())]
    name, counts = lines[start - 1] if start else "", _counts(rows)
    if counts and (stamp(rows[0][0]) or separator == " "):
        return False
    if name and len(_split(name, separator)) == max(map(len, rows)):
        ragged = len(set(map(len, rows))) > 1
        return ", " in name and not counts if separator == "," else ragged  # as in "Preço, R$"
    if name or any(len(row) != len(rows[0]) or re.match(r"0\d", row[-1]) for row in rows):
        return True
    if not counts:
        return separator == ","
    raise Unsettled(
        f"Lines such as {lines[start]!r} could be one number with a decimal comma, or a counter "
        "and a value. Set separator='' for one column, or separator=',' for two.",
        "separator",
    )


def _counts(rows: list[list[str]]) -> bool:
    """Whether the first cells mostly go up, or down, in ones."""
    firsts = [int(row[0]) for row in rows if row[0].isdecimal()]
    steps = [after - before for before, after in pairwise(firsts)]
    one_way = all(step > 0 for step in steps) or all(step < 0 for step in steps)
    return one_way and steps.count(1) + steps.count(-1) >= max((len(rows) - 1) / 2, 1)
