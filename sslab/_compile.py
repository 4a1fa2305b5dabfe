"""The one way in which sslab uses numba.

A module with kernels also defines ``_warm_up()``, which calls each of them on a tiny problem. The
command line runs those before it serves the course, so that no slider waits on the compiler.

Numba renews a cached kernel when the kernel's own file changes, and compiles afresh for each new
mix of argument types. So a kernel calls only kernels of its own file, and is always handed
C-contiguous arrays, each argument either always writable or always read-only. A `step` or a
`shared` function may come from another file: after changing one, delete the ``__pycache__`` folders
of its callers, or they will keep the old code.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F, **options: Any) -> F:
    """Compile on first call, release the GIL, and cache on disk if any folder is writable."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return np.errstate(all="ignore")(function)  # Compiled code overflows in silence too.
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Numba found nowhere to keep its cache.
        return cast(F, numba.njit(**options)(function))


def step(function: F) -> F:
    """A small kernel that is merged into those that call it, so that the call costs nothing.

    It keeps no reference counts, so it may neither create nor return an array. Called from Python,
    it is the plain function.
    """
    merged = register_jitable(forceinline=True, _nrt=False, error_model="numpy")
    return cast(F, merged(function))


def shared(function: F) -> F:
    """Plain Python when Python calls it, and compiled into any kernel that does, from any file.

    One shared function may be passed to another, which is how one search serves several surfaces.
    """
    return cast(F, register_jitable(error_model="numpy")(function))
