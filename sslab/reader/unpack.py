"""Stage 1: from a path or bytes to a grid of cells. The content decides the format."""

import codecs
import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import islice
from typing import Any

from .._errors import InputError
from .delimited import split_text
from .html_tables import html_tables
from .limits import gathered
from .numerals import Cell, Grid, is_number
from .settings import MAX_BYTES, MAX_UNPACKED_BYTES, Settings, Unsettled, quoted, within
from .workbooks import workbook_sheets

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    rb"%PDF": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "a picture",
    rb"PAR1": "a Parquet file",
    rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*[\[{])': "JSON",
}
# A Western accent, sign or dash in UTF-8. Read as cp1252, it could only end a word in capitals.
_SURELY_UTF8 = re.compile(rb"(?<![A-Z\xc7])[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_STRAYS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_RESAVE = "Download the data as CSV, or open them in a spreadsheet and save them as CSV or xlsx."


def load(source: Any) -> bytes:
    """The bytes of a file, within the limit."""
    if isinstance(source, bytes | bytearray | memoryview):
        data = bytes(source)
    elif isinstance(source, io.BufferedIOBase):
        data = source.read(MAX_BYTES + 1)
    elif isinstance(source, str | os.PathLike):
        try:
            with open(os.path.expanduser(source), "rb") as file:
                within(os.fstat(file.fileno()).st_size, MAX_BYTES, "The file has {} bytes")
                data = file.read(MAX_BYTES + 1)
        except (OSError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(
                f"source is {quoted([source])}, which cannot be opened as a file. Give the path of "
                "a file on this computer or, to read text that you hold, pass text.encode()."
            ) from None
    else:
        raise InputError(f"source must be a path or bytes, but it is a {type(source).__name__}.")
    within(len(data), MAX_BYTES, "The file has {} bytes")
    return data


def grid_of(data: bytes, settings: Settings) -> Grid:
    """The cells of the file, or of the chosen sheet if it has several."""
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
            within(len(data), MAX_BYTES, "The file unpacks to at least {} bytes")
        if data.startswith(b"PK\x03\x04"):
            return _unzip(data, settings)
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError):
        message = "The file is damaged, cut short or locked with a password. Download it again."
        raise InputError(message) from None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return _choose(workbook_sheets(data), settings)
    return _text_grid(data, settings)


def _unzip(data: bytes, settings: Settings) -> Grid:
    archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(member.file_size for member in archive.infolist())
    within(size, MAX_UNPACKED_BYTES, "The file unpacks to {} bytes")
    names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
    texts = [name for name in names if name.lower().endswith((".csv", ".tsv", ".txt", ".dat"))]
    if not texts:
        return _choose(workbook_sheets(data, archive), settings)

    def member(name: str) -> Grid:
        within(archive.getinfo(name).file_size, MAX_BYTES, "The file unpacks to {} bytes")
        return _text_grid(archive.read(name), settings)

    return _choose({name: partial(member, name) for name in texts}, settings)


def _text_grid(data: bytes, settings: Settings) -> Grid:
    for start, what in _OTHER_FORMATS.items():
        if re.match(start, data):
            raise InputError(f"The file is {what}, which sslab does not read. {_RESAVE}")
    encoding = settings.settle("encoding", lambda: _guess_encoding(data))
    try:
        text = _decoded(data, encoding, settings).replace("\ufeff", "").rstrip("\0\x1a")
    except UnicodeError:
        guess = _guess_encoding(data)
        cure = f"Set encoding={guess!r}." if guess != encoding else "Download it again."
        raise Unsettled(f"The file is not text in {encoding}. {cure}", "encoding") from None
    if re.search("[\0-\x08]", text):
        raise InputError(f"The file is neither text nor a workbook. {_RESAVE}")
    if not re.match(r"\s*<[!?a-zA-Z][^>]*>\s*(<|[^,;\t<]*<)", text[:10_000]):
        return split_text(text, settings)
    tables = html_tables(text)
    if not tables:
        raise InputError(f"The file is a web page or XML with no table that sslab reads. {_RESAVE}")
    settings.notes.append("The file is a web page (HTML), whatever its name says.")
    return _choose({f"table {n}": grid.copy for n, grid in enumerate(tables, 1)}, settings)


def _decoded(data: bytes, encoding: str, settings: Settings) -> str:
    """Files that were pasted together may spell one name in two encodings."""
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if error.encoding != "utf-8" or not _SURELY_UTF8.search(data):
            raise
        line = data.count(b"\n", 0, error.start) + 1
    settings.notes.append(
        f"The file is in UTF-8 but for some letters, the first in line {line:,}. Those were read "
        "as cp1252."
    )
    return data.decode(encoding, "surrogateescape").translate(_STRAYS)


def _guess_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if abs(even - odd) > len(data[:2000]) / 4:  # Latin letters in UTF-16 have a zero byte each
        return "utf-16-be" if even > odd else "utf-16-le"
    if data.isascii() or _SURELY_UTF8.search(data):
        return "utf-8"
    for encoding in ("utf-8", "cp1252"):
        try:
            data.decode(encoding)
            return encoding
        except UnicodeDecodeError:
            continue
    return "latin-1"


def _choose(sheets: Mapping[str, Callable[[], Iterable[list[Cell]]]], settings: Settings) -> Grid:
    """The sheet asked for, or else the first that holds a fair share of the numbers."""
    names = settings.sheets = list(sheets)

    def guess() -> str:
        if len(names) == 1:
            return names[0]
        numbers = {}
        for name, read in sheets.items():
            cells = (cell for row in read() for cell in row if cell != "")
            numbers[name] = sum(map(is_number, islice(cells, 5000)))
        return next(name for name in names if numbers[name] >= max(numbers.values()) / 4)

    name = settings.settle("sheet", guess)
    if isinstance(name, int) and name <= len(names):
        name = names[name - 1]
    if name not in sheets:
        raise Unsettled(f"sheet is {name!r}, but the file has {quoted(names, 12)}.", "sheet")
    return gathered(sheets[name](), settings)
