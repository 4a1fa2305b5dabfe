"""The files that a page holds, fetched in pieces when a setting names one.

One large message would close the websocket without a word. The kernel asks for each piece in turn,
so a piece that is lost is simply asked for again. Pieces are joined in memory, never on disk.
"""

from typing import Any, TypeVar

from .._errors import InputError
from ..reader.settings import MAX_BYTES
from .controls import Control

T = TypeVar("T")
_KEPT = 2  # files that have come whole, besides any that a control still holds


class Needed(Exception):
    """The settings cannot be taken until the page has sent this piece of this file."""

    def __init__(self, file: str, offset: int) -> None:
        self.request = {"kind": "need", "file": file, "offset": offset}


class Files:
    """Files by the ids that the page gave them."""

    def __init__(self) -> None:
        self._whole: dict[str, tuple[str, bytes] | None] = {}
        self._coming, self._pieces = "", bytearray()

    def __getitem__(self, file: str) -> tuple[str, bytes]:
        """The file's name and content. Raises `Needed` until they have arrived."""
        if file not in self._whole:
            if file != self._coming:
                self._coming, self._pieces = file, bytearray()
            raise Needed(file, len(self._pieces))
        if found := self._whole[file]:
            return found
        raise InputError("This browser no longer holds the file. Please upload it again.")

    def take(self, piece: dict[str, Any], data: bytes) -> bool:
        """Add a piece, and say whether it was the one that was asked for."""
        if (piece.get("file"), piece.get("offset")) != (self._coming, len(self._pieces)):
            return False
        self._pieces += data
        size = piece.get("size")  # There is none if the page has lost the file.
        if not isinstance(size, int) or max(size, len(self._pieces)) > MAX_BYTES:
            self._finish(None)
        elif len(self._pieces) >= size:
            self._finish((str(piece.get("name", "")), bytes(self._pieces)))
        return True

    def _finish(self, file: tuple[str, bytes] | None) -> None:
        self._whole = dict([*self._whole.items(), (self._coming, file)][-_KEPT:])
        self._coming, self._pieces = "", bytearray()


class FileControl(Control[T]):
    """Base of the controls whose value may come from one of those files."""

    def edit(self, field: str, text: str, files: Files) -> bool:
        """Act on a field of the control's form, and say whether its value has changed."""
        raise NotImplementedError

    def fetch(self, written: Any, files: Files) -> list[str]:
        """Read the file that a page's settings describe. Returns a sentence if that fails."""
        raise NotImplementedError
