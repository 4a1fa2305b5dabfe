"""The sheets of an xlsx, xls or ods workbook, read once their size is known to be safe."""

import datetime
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

from .._errors import InputError
from .numerals import Cell
from .settings import MAX_CELLS, within

_UNREADABLE = (
    "The file is not a workbook that can be opened: it may be damaged, locked with a password or "
    "another kind of document. Open it in a spreadsheet and save it as CSV or xlsx."
)
_XLSX_CELL = rb'<(?:\w+:)?c\s[^<>]*?\br=["\']([A-Z]{1,7})(\d{1,10})[^<>]*(?<!/)>'


def workbook_sheets(
    data: bytes, archive: zipfile.ZipFile | None = None
) -> dict[str, Callable[[], Iterator[list[Cell]]]]:
    """A function to read each sheet a row at a time, by name, with hidden sheets last."""
    import python_calamine as calamine

    # Calamine fills the whole rectangle around a sheet's cells, so a stray one can use up memory.
    for name in archive.namelist() if archive else ():
        if archive and (name == "content.xml" or re.search(r"worksheets/[^/]+$", name)):
            extent = _ods_extent if name == "content.xml" else _xlsx_extent
            within(extent(archive.read(name)), MAX_CELLS, "A sheet spans {} cells")
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    except calamine.CalamineError:
        raise InputError(_UNREADABLE) from None

    @cache
    def opened(name: str) -> Any:
        try:
            sheet = book.get_sheet_by_name(name)
        except calamine.CalamineError:
            raise InputError(_UNREADABLE) from None
        within(sheet.height * sheet.width, MAX_CELLS, "A sheet spans {} cells")
        return sheet

    def read(name: str) -> Iterator[list[Cell]]:
        sheet = opened(name)
        for row in sheet.iter_rows() if sheet.start else ():  # rows begin at the first column used
            yield [_cell(value) for value in [""] * (sheet.end[1] + 1 - len(row)) + row]

    sheets = [one for one in book.sheets_metadata if one.typ == calamine.SheetTypeEnum.WorkSheet]
    if not sheets:
        raise InputError(_UNREADABLE)
    sheets.sort(key=lambda sheet: sheet.visible != calamine.SheetVisibleEnum.Visible)
    return {sheet.name: partial(read, sheet.name) for sheet in sheets}


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return value.isoformat() if isinstance(value, datetime.date) else str(value).strip()


def _xlsx_extent(xml: bytes) -> int:
    """Rows times columns, up to the last cell that holds something."""
    height, columns = 0, set()
    for cell in re.finditer(_XLSX_CELL, xml):
        height = max(height, int(cell[2]))
        columns.add(cell[1])
    last = max(columns, key=lambda letters: (len(letters), letters), default=b"")
    return height * sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))


def _ods_extent(xml: bytes) -> int:
    """The same for the largest sheet of an ods file, in which rows and cells can stand for many."""
    row = column = height = width = largest = 0
    for tag, attributes in re.findall(rb"<table:(table|table-row|table-cell)(\s[^<>]*)?/?>", xml):
        repeated = re.search(rb"-repeated=.(\d{1,12})", attributes)
        step = int(repeated[1]) if repeated else 1
        if tag == b"table":
            row = height = width = 0
        elif tag == b"table-row":
            row, column = row + step, 0
        else:
            column += step
            if b"value-type" in attributes:
                height, width = row, max(width, column)
                largest = max(largest, height * width)
    return largest
