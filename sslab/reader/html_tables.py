"""The tables of a web page, which some offices serve under a workbook's name."""

from html.parser import HTMLParser

from .numerals import Grid
from .settings import MAX_CELLS, within


def html_tables(text: str) -> list[Grid]:
    """Each table as a spreadsheet would hold it: a merged cell's text is in its first cell."""
    parser = _Tables()
    parser.feed(text)
    grids: list[Grid] = []
    for cells in filter(None, parser.tables):
        height, width = (max(place[axis] for place in cells) + 1 for axis in (0, 1))
        within(height * width, MAX_CELLS, "A table spans {} cells")
        grids.append(
            [[" ".join(cells.get((i, j), "").split()) for j in range(width)] for i in range(height)]
        )
    return grids


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[dict[tuple[int, int], str]] = []
        self.row = self.column = self.size = 0
        self.in_cell = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append({})
            self.row, self.in_cell = -1, False
        elif tag == "tr":
            self.row, self.column, self.in_cell = self.row + 1, 0, False
        elif tag in ("td", "th") and self.tables:
            cells = self.tables[-1]
            while (self.row, self.column) in cells:
                self.column += 1
            spans = (dict(attrs).get(name) or "" for name in ("rowspan", "colspan"))
            rows, columns = (max(1, int(span[:9])) if span.isdecimal() else 1 for span in spans)
            self.size += rows * columns
            within(self.size, MAX_CELLS, "The page's tables span {} cells")
            for i in range(rows):
                cells.update({(self.row + i, self.column + j): "" for j in range(columns)})
            self.in_cell = True
        elif tag in ("br", "sup"):  # a footnote's number must not become a digit of the value
            self.handle_data(" (" if tag == "sup" else " ")

    def handle_endtag(self, tag: str) -> None:
        if tag == "sup":
            self.handle_data(")")
        self.in_cell &= tag not in ("td", "th", "table")

    def handle_data(self, data: str) -> None:
        if self.in_cell:
            self.tables[-1][self.row, self.column] += data
