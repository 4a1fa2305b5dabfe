"""The pieces of Voilà's front end that every page needs, joined into a few scripts.

Left alone, a page fetches some ninety pieces, in waves, as each wave asks for the next. A piece
only announces itself until it is wanted, so loading one early is harmless, and one that is missing
here is still fetched. The browser tests say when these lists need mending for a new Voilà.
"""

import gzip
from functools import cache
from pathlib import Path

from jupyterlab_server.config import get_federated_extensions
from voila.paths import collect_static_paths
from voila.utils import get_voila_labextensions_path

from .._script import MODULE

SCRIPTS = "labs", "core", "maths", "widgets"
# The numbers with which the pieces' file names begin.
CORE = """
    73 143 431 457 630 1187 1601 1621 1670 2930 3144 3249 3307 3311 3459 3649 3916 3989 3992 4041
    4135 4173 4222 4653 4729 4972 5044 5312 5688 5764 5767 6008 6049 6382 6468 6573 7155 7483 7556
    7598 7770 7883 8017 8135 8487 8766 8773 8862 8925 9081 9151 9212 9582 9684 9890 9981
"""
MATHS = "225 614 1996 2121 2296 2772 2829 4371 4486 4875 5992 6074 6305 7245 7259 7393"
# JupyterLab extensions that widgets need. Any others that are installed would only slow the page.
EXTENSIONS = {
    "@jupyter-widgets/jupyterlab-manager": "7 32 84 121 160 170 452 704 718 967",
    "@voila-dashboards/widgets-manager8": "496 883",
    "anywidget": "2 528",
}


def voila_static() -> Path:
    """The folder of Voilà's front end, which holds MathJax and its fonts too."""
    folders = map(Path, collect_static_paths(["voila"], "base"))
    return next(folder for folder in folders if (folder / "voila.js").exists())


def extension_folders() -> dict[str, Path]:
    """Where each of `EXTENSIONS` is installed."""
    installed = get_federated_extensions(get_voila_labextensions_path())
    return {
        name: Path(found["ext_path"]) for name, found in installed.items() if name in EXTENSIONS
    }


@cache
def script(name: str, zipped: bool) -> bytes:
    """One of `SCRIPTS`."""
    if zipped:
        return gzip.compress(script(name, False), compresslevel=4, mtime=0)
    if name == "labs":
        return MODULE.encode()
    if name == "widgets":
        wanted = {folder / "static": EXTENSIONS[e] for e, folder in extension_folders().items()}
    else:
        wanted = {voila_static(): MATHS if name == "maths" else CORE}
    return b"\n;".join(
        file.read_bytes()
        for folder, numbers in wanted.items()
        for file in sorted(folder.glob("*.js"))
        if file.name.partition(".")[0] in numbers.split()
    )
