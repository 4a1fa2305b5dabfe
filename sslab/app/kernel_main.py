"""What a dashboard kernel runs: ipykernel, less the parts that only an editor needs."""

import gc
import importlib
import sys


def preheat() -> None:
    """Load all that any lab may ask for, while nobody is waiting."""
    from .. import labs
    from . import warm_up

    for module in warm_up.modules():
        warm_up.warm_up(module)
    for module in ("pandas", "scipy.linalg", "scipy.optimize", "scipy.special"):
        importlib.import_module(module)
    for name in labs.names():
        labs._find(name)
    view = labs._view("level_filter")  # Drawing one lab loads the fonts and the encoders.
    view.worker.wait()
    view.close()
    gc.freeze()


def main() -> None:
    """Start the kernel, without the time and memory that a debugger and a completer cost."""
    for unused in ("debugpy", "jedi"):
        sys.modules[unused] = None  # type: ignore[assignment]
    gc.set_threshold(20_000)  # Starting is mostly importing, which leaves little garbage.
    from ipykernel.kernelapp import launch_new_instance

    launch_new_instance()


if __name__ == "__main__":
    main()
