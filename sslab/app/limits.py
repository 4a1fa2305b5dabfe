"""How many pages this machine can hold. ZeroMQ aborts the whole server if it runs out of files."""

import sys
from contextlib import suppress

import psutil

FILES_A_PAGE = 26  # Up to 19 at rest, and more while a page loads.
FILES_SPARE = 70  # For the server itself, and the kernels that compute a chapter's results.
SELECTED_A_PAGE, SELECTED = 13, 512  # On Windows, select() watches only so many sockets.
MEMORY_A_PAGE = {True: 90e6, False: 250e6}  # Bytes, for a kernel that is forked or not.
MEMORY_SPARE = 200e6


def fit(places: int, forked: bool) -> tuple[int, str]:
    """Raise the limit on open files, and return the places that fit, with what held them back."""
    fitting = {"memory": (psutil.virtual_memory().available - MEMORY_SPARE) / MEMORY_A_PAGE[forked]}
    if sys.platform == "win32":
        fitting["Windows' limit on sockets"] = SELECTED / SELECTED_A_PAGE - 3
    else:
        files = _raise_file_limit(FILES_SPARE + 2 * FILES_A_PAGE * places)
        fitting["the limit on open files (ulimit -Hn)"] = (files - FILES_SPARE) / FILES_A_PAGE
    scarcest = min(fitting, key=fitting.__getitem__)
    most = max(1, int(fitting[scarcest]))
    return (places, "") if places <= most else (most, scarcest)


def has_room() -> bool:
    """Whether there are files and memory for one more page just now."""
    if sys.platform != "win32":
        import resource

        allowed = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
        if 0 < allowed < psutil.Process().num_fds() + FILES_A_PAGE + FILES_SPARE // 2:
            return False
    return bool(psutil.virtual_memory().available > MEMORY_SPARE)


def _raise_file_limit(wanted: int) -> float:
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return float("inf")
    wanted = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    while wanted > soft:  # macOS refuses some limits that lie below its hard one.
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
            return wanted
        wanted //= 2
    return soft
