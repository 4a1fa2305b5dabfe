"""Letting long or idle work give way, so that it slows no other visitor's sliders."""

import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import TypeVar

T = TypeVar("T")


def giving_way(work: Callable[[], T], after: float = 0.05) -> T:
    """Do the work, and go on with it at the lowest priority once it has taken so many seconds.

    It needs a thread of its own, since only root may raise a priority again. Elsewhere than on
    Linux a priority belongs to the whole process, and is left alone.
    """
    if sys.platform != "linux" or not os.environ.get("SSLAB_DASHBOARD"):
        return work()
    with ThreadPoolExecutor(1) as pool:
        outcome = pool.submit(work)
        if not wait([outcome], after).done:
            for thread in threading.enumerate():  # This one, and any that the engine has started.
                if thread.name.startswith("ThreadPoolExecutor") and thread.native_id:
                    with suppress(OSError):
                        os.setpriority(os.PRIO_PROCESS, thread.native_id, 19)
        return outcome.result()
