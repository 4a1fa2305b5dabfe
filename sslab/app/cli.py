"""The ``sslab`` command. Each subcommand imports what it needs, so that ``--help`` is quick."""

import argparse
import os
import re
import secrets
import sys
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path

from .._errors import InputError
from .cache import ensure_writable_home
from .course import NOTEBOOKS, chapters
from .warm_up import ensure_compiled


def main(argv: Sequence[str] | None = None) -> None:
    """Run the command line."""
    parser = _parser()
    options, rest = parser.parse_known_args(argv)
    options.settings = [x for x in rest if options.run is _lab and re.match(r"--\w+\.\w+=", x)]
    if rest != options.settings:
        parser.error(f"unrecognised arguments: {' '.join(rest)}")
    try:
        ensure_writable_home()
        options.run(options)
    except InputError as error:
        sys.exit(f"sslab: {error}")
    except OSError as error:
        if error.filename is None:
            raise
        sys.exit(f"sslab: cannot use {error.filename}: {error.strerror}. Name another folder.")
    except KeyboardInterrupt:
        print("\nStopped.")
        sys.exit(0 if options.run is _serve else 130)


def _serve(options: argparse.Namespace) -> None:
    from .addresses import Site, split_base_url
    from .server import listen, serve

    path, origin = split_base_url(options.base_url)
    token = options.token if options.token is not None else os.environ.get("SSLAB_TOKEN")
    if token is not None and not token.strip():
        raise InputError("The token is empty. Choose one, or leave it out to have one made.")
    if options.host == "":
        raise InputError("--host is empty. Use --host 0.0.0.0 to listen on every address.")
    if token is None:
        token = "" if options.host is None and not origin else secrets.token_hex(12)
    host = options.host or "127.0.0.1"
    chapters(options.notebooks)  # What can be refused is refused before a port is opened.
    listener = listen(host, options.port)
    serve(
        options.notebooks.resolve(),
        listener,
        Site(host, listener.getsockname()[1], token, path, origin),
        places=options.max_kernels,
        spares=options.preheat,
        browser=options.browser,
        compiling=options.compile,
        fork=options.fork,
    )


def _lab(options: argparse.Namespace) -> None:
    from .workspace import copy_notebooks, open_jupyterlab

    folder = options.folder.expanduser()
    copied, kept = copy_notebooks(folder)
    print(f"Your notebooks are in {folder.resolve()}: {copied} new, {kept} left as they were.")
    sys.stdout.flush()
    if options.compile:
        ensure_compiled()
    open_jupyterlab(folder, options.port, options.browser, options.settings)


def _export(options: argparse.Namespace) -> None:
    from .export import export

    chapters(options.notebooks)
    options.folder.mkdir(parents=True, exist_ok=True)
    if options.compile:
        ensure_compiled()
    export(options.notebooks.resolve(), options.folder, options.solutions)


def _whole_number(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"{text} is not a whole number from {least} to {most}")
        return int(text)

    return parse


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sslab", description="An interactive course on state-space and ARMA models."
    )
    parser.add_argument("--version", action="version", version=f"sslab {version('sslab')}")
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")

    def command(
        name: str, run: Callable[[argparse.Namespace], None], purpose: str
    ) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=purpose, description=purpose)
        added.set_defaults(run=run)
        return added

    serve = command("serve", _serve, "Show the course as a dashboard.")
    lab = command("lab", _lab, "Copy the notebooks to a folder and open them in JupyterLab.")
    export = command("export", _export, "Write the course as static HTML handouts.")
    command("compile", lambda _: ensure_compiled(), "Compile the engine, and do nothing else.")

    port, count = _whole_number(0, 65535), _whole_number(1, 10_000)
    serve.add_argument("--port", type=port, default=8866, metavar="N", help="default: 8866")
    serve.add_argument(
        "--host", help="listen on this address (0.0.0.0 for all), and require a token"
    )
    serve.add_argument("--token", help="use this token; default: $SSLAB_TOKEN, or a random one")
    serve.add_argument(
        "--max-kernels",
        type=count,
        default=120,
        metavar="N",
        help="pages open at once; default: 120",
    )
    serve.add_argument(
        "--base-url",
        default="/",
        metavar="URL",
        help="behind a proxy: the address that visitors use, or only its path",
    )
    serve.add_argument(
        "--no-fork", dest="fork", action="store_false", help="start each kernel from nothing"
    )
    serve.add_argument(
        "--preheat",
        type=count,
        nargs="?",
        const=2,
        default=0,
        metavar="N",
        help="compute every chapter's results first, and keep N kernels ready; N defaults to 2",
    )
    lab.add_argument(
        "folder",
        type=Path,
        nargs="?",
        default=Path("sslab-notebooks"),
        metavar="DIR",
        help="default: sslab-notebooks. No file in it is ever overwritten",
    )
    lab.add_argument("--port", type=port, metavar="N", help="default: the first free from 8888")
    lab.epilog = "Settings of the form --Class.name=value are passed on to JupyterLab."
    export.add_argument("folder", type=Path, metavar="DIR", help="where to write them")
    export.add_argument(
        "--no-solutions",
        dest="solutions",
        action="store_false",
        help="leave out the answers and solutions, and keep the hints",
    )
    for each in (serve, export):
        each.add_argument(
            "--notebooks", type=Path, default=NOTEBOOKS, metavar="DIR", help="use your own chapters"
        )
    for each in (serve, lab):
        each.add_argument("--no-browser", dest="browser", action="store_false", help="open no tab")
    for each in (serve, lab, export):
        each.add_argument(
            "--no-compile",
            dest="compile",
            action="store_false",
            help="leave each part of the engine to be compiled on first use",
        )
    return parser
