"""Where work is kept between runs, and how to tell that it is stale."""

import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

from .course import PACKAGE


def ensure_writable_home() -> None:
    """Point HOME at a private temporary folder if the real one cannot be written to.

    Numba, matplotlib, IPython and Jupyter all keep their files below it.
    """
    if sys.platform == "win32" or os.access(os.path.expanduser("~"), os.W_OK):
        return
    home = Path(tempfile.gettempdir(), f"sslab-home-{os.getuid()}")
    home.mkdir(mode=0o700, exist_ok=True)
    found = home.lstat()
    if found.st_uid != os.getuid() or stat.S_IMODE(found.st_mode) != 0o700:
        home = Path(tempfile.mkdtemp(prefix="sslab-home-"))  # Compiled code must be our own.
    os.environ["HOME"] = str(home)
    for kind in ("CACHE", "CONFIG", "DATA"):
        os.environ.pop(f"XDG_{kind}_HOME", None)


def fingerprint(files: Iterable[Path] = ()) -> str:
    """Changes whenever these files do, or sslab's code or data, or a library that it rests on."""
    own = [*PACKAGE.rglob("*.py"), *PACKAGE.glob("datasets/*.csv")]
    stamps = [(path, path.stat()) for path in sorted([*own, *files])]
    facts = [(str(path), found.st_mtime_ns, found.st_size) for path, found in stamps]
    libraries = [version(name) for name in ("matplotlib", "numba", "numpy", "pandas", "scipy")]
    return _digest(facts, libraries, sys.version)


def load(name: str, key: str) -> str | None:
    """What was saved under this name, unless it was saved with another key."""
    try:
        saved_key, _, text = _file(name).read_text(encoding="utf-8").partition("\n")
    except OSError:
        return None
    return text if saved_key == key else None


def save(name: str, key: str, text: str = "") -> None:
    """Keep text for a later run. A cache that cannot be written is merely slower."""
    file = _file(name)
    draft = file.with_suffix(f".{os.getpid()}")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        draft.write_text(f"{key}\n{text}", encoding="utf-8")
        draft.replace(file)
    except OSError:
        pass


def _file(name: str) -> Path:
    return user_cache_path("sslab", appauthor=False) / _digest(name, sys.prefix, str(PACKAGE))


def _digest(*facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:24]
