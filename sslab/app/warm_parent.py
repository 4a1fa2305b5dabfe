"""The process from which the dashboard's kernels are forked, with all that they need loaded.

It reads a line of JSON for each kernel, holding its arguments, and answers with its process id. It
never opens a kernel's socket or key, so it holds nothing of any visitor's. The standard library's
fork server would not do: once it dies, it reports its living children as dead.
"""

import json
import os
import signal
import sys
import threading
import traceback
from typing import NoReturn

from . import kernel_main


def main(lifeline: int) -> None:
    """Serve until the server goes. ``lifeline`` is a pipe that it holds open, and no more."""
    answers = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)  # Whatever a library prints is not an answer.
    kernel_main.slim()
    kernel_main.preheat()
    if len(os.listdir("/proc/self/task")) > 1:
        sys.exit("A library has started a thread, so it is not safe to fork.")
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # The system then clears away ended kernels.
    print(os.getpid(), file=answers)
    for line in sys.stdin:
        try:
            pid = os.fork()
        except OSError:
            pid = -1
        if pid == 0:
            answers.close()
            _be_a_kernel(json.loads(line), lifeline)
        print(pid, file=answers)


def _be_a_kernel(arguments: list[str], lifeline: int) -> NoReturn:
    try:
        import numpy as np

        os.setpgid(0, 0)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        np.random.seed()  # noqa: NPY002  Python renews its own generator after a fork, but not this.
        threading.Thread(target=_end_with_the_server, args=[lifeline], daemon=True).start()
        kernel_main.run(arguments)
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(0)


def _end_with_the_server(lifeline: int) -> None:
    os.read(lifeline, 1)
    os._exit(0)


if __name__ == "__main__":
    main(int(sys.argv[1]))
