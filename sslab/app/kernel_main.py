"""What a dashboard kernel runs: ipykernel, less the parts that only an editor needs."""

import gc
import importlib
import sys

LIBRARIES = """
    pandas scipy.linalg scipy.optimize scipy.special scipy.stats ipykernel.kernelapp
    IPython.core.completerlib IPython.core.magics IPython.extensions.storemagic psutil
"""


def preheat() -> None:
    """Load all that any lab may ask for, while nobody is waiting. It leaves no thread behind."""
    from .. import labs
    from ..live.painter import Painter
    from ..live.settings import Settings
    from . import warm_up

    compiled = warm_up.is_compiled()
    for module in warm_up.modules() if compiled else ():
        warm_up.warm_up(module)
    for module in LIBRARIES.split():
        importlib.import_module(module)
    kinds = {name: labs._find(name) for name in labs.names()}
    if compiled:  # Drawing one lab loads the fonts and the encoders.
        lab = kinds["level_filter"](**Settings(kinds["level_filter"], {}).values)
        Painter().draw(lab, lab.compute())
    gc.freeze()


def slim() -> None:
    """Do without the time and memory that a debugger and a completer cost."""
    for unused in ("debugpy", "jedi"):
        sys.modules[unused] = None  # type: ignore[assignment]
    gc.set_threshold(20_000)  # Starting is mostly importing, which leaves little garbage.


def run(arguments: list[str]) -> None:
    """Be a kernel, until told to stop."""
    from ipykernel.kernelapp import IPKernelApp

    app = IPKernelApp.instance()
    app.initialize(arguments)
    if widgets := sys.modules.get("ipywidgets"):  # Imported before there was a kernel to listen to.
        widgets.register_comm_target()
    app.start()


if __name__ == "__main__":
    slim()
    run(sys.argv[1:])
