"""What a dashboard kernel runs: ipykernel, less the parts that only an editor needs."""

import gc
import importlib
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._errors import InputError

LIBRARIES = """
    pandas scipy.linalg scipy.optimize scipy.special scipy.stats ipykernel.kernelapp
    ipykernel.debugger IPython.core.completerlib IPython.core.debugger IPython.core.logger
    IPython.core.magics IPython.core.oinspect IPython.extensions.storemagic psutil tornado.gen
    tornado.locks tornado.platform.asyncio tornado.queues
"""


def preheat() -> None:
    """Load all that any lab may ask for, while nobody is waiting. It leaves no thread behind."""
    import sslab

    from .. import labs
    from . import warm_up

    compiled = warm_up.is_compiled()
    for module in warm_up.modules() if compiled else ():
        warm_up.warm_up(module)
    for module in LIBRARIES.split():
        with suppress(ImportError):  # Another version may do without it.
            importlib.import_module(module)
    for name in dir(sslab):
        getattr(sslab, name)
    for name in labs.names():
        labs._find(name)
    if compiled:
        with suppress(InputError):  # A bad notebook is for its own page to report.
            _rehearse()
    gc.freeze()


def _rehearse() -> None:
    """Draw each chapter's first lab, which loads the fonts and letters the words that it needs."""
    from .. import labs
    from ..live.painter import Painter
    from ..live.settings import Settings
    from .course import chapters

    for chapter in chapters(Path.cwd()):  # A kernel works in the notebooks' folder.
        named = re.search(r"labs\.show\(\s*.(\w+)", "".join(chapter.plain_labs.values()))
        if named and named[1] in labs.names():
            kind = labs._find(named[1])
            lab = kind(**Settings(kind, {}).values)
            Painter().draw(lab, lab.compute())


def slim() -> None:
    """Do without the time and memory that a debugger and a completer cost."""
    for unused in ("debugpy", "jedi"):
        sys.modules[unused] = None  # type: ignore[assignment]
    gc.set_threshold(20_000)  # Starting is mostly importing, which leaves little garbage.


def run(arguments: list[str]) -> None:
    """Be a kernel, until told to stop. The arguments are ``-f`` and its connection file."""
    from ipykernel.ipkernel import IPythonKernel
    from ipykernel.kernelapp import IPKernelApp
    from traitlets.config import Config

    class Kernel(IPythonKernel):
        async def shell_channel_thread_main(self, frames: list[Any]) -> None:
            """Hand a message from the page's own socket straight to its lab.

            The usual way leads through a second thread, flushes all output and reports busy and
            idle, and the picture would wait for all that. Before ipykernel 7 it is the only way.
            """
            session: Any = self.session
            identities, parts = session.feed_identities(frames, copy=False)
            if session.unpack(parts[3].bytes) == {"quiet": True}:  # Its metadata.
                message = session.deserialize(parts, copy=False)
                self.comm_manager.comm_msg(None, identities, message)
            else:
                await super().shell_channel_thread_main(frames)

    class App(IPKernelApp):
        def parse_command_line(self, argv: object = None) -> None:
            """Building a parser for all its options is a fifth of a forked kernel's start."""

        def log_connection_info(self) -> None:
            """That would be ten lines in the terminal for each visitor."""

    config = Config(HistoryManager={"enabled": False})
    app = App.instance(
        kernel_class=Kernel, connection_file=arguments[1], log_level="ERROR", config=config
    )
    app.initialize()
    app.log.setLevel("ERROR")  # Or each message is written up, only for the handler to drop it.
    if widgets := sys.modules.get("ipywidgets"):  # Imported before there was a kernel to listen to.
        widgets.register_comm_target()
    app.start()


if __name__ == "__main__":
    slim()
    run(sys.argv[1:])
