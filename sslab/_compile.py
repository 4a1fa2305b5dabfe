"""The one way in which sslab uses numba.

A module with kernels also defines ``_warm_up()``, which calls each of them on a tiny problem. The
command line runs those before it serves the course, so that no slider waits on the compiler.

Numba compiles afresh for each new mix of argument types. So a kernel is always handed C-contiguous
arrays, each argument either always writable or always read-only.
"""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

_OWN_SOURCE = Path(__file__).read_bytes()
_SOURCES: dict[object, bytes] = {}  # Of each compiled function: a digest of its file, as imported.


def kernel(function: F, **options: Any) -> F:
    """Compile on first call, release the GIL, and cache on disk if any folder is writable."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return np.errstate(all="ignore")(function)  # Compiled code overflows in silence too.
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
    compiled = numba.njit(**options)(_noted(function))
    with suppress(RuntimeError):  # Numba found nowhere to keep its cache.
        compiled._cache = _Cache(function)
    return cast(F, compiled)


def step(function: F) -> F:
    """A small kernel that is merged into those that call it, so that the call costs nothing.

    It keeps no reference counts, so it may neither create nor return an array. Called from Python,
    it is the plain function.
    """
    merged = register_jitable(forceinline=True, _nrt=False, error_model="numpy")
    return cast(F, merged(_noted(function)))


def shared(function: F) -> F:
    """Plain Python when Python calls it, and compiled into any kernel that does, from any file.

    One shared function may be passed to another, which is how one search serves several surfaces.
    """
    return cast(F, register_jitable(error_model="numpy")(_noted(function)))


def _noted(function: F) -> F:
    source = Path(inspect.getfile(function)).read_bytes()
    _SOURCES[function] = hashlib.sha256(_OWN_SOURCE + source).digest()
    return function


class _Cache(FunctionCache):
    """Numba's cache watches only the kernel's own file. This watches all that is compiled in."""

    def _index_key(self, sig: object, codegen: object) -> tuple[object, str]:
        stamp = hashlib.sha256(b"".join(_ingredients(self._py_func, set()))).hexdigest()
        return super()._index_key(sig, codegen), stamp

    def load_overload(self, sig: object, target_context: object) -> object:
        try:
            return super().load_overload(sig, target_context)
        except (AttributeError, ImportError):  # The cache names a class that has since moved.
            self.flush()
            return None


def _ingredients(thing: object, seen: set[object]) -> Iterator[bytes]:
    """What numba freezes into a kernel: functions, constants, and the fields of named tuples."""
    thing = getattr(thing, "py_func", thing)
    if inspect.isfunction(thing) and thing in _SOURCES and thing not in seen:
        seen.add(thing)
        yield _SOURCES[thing]
        names, scope = _names(thing.__code__), thing.__globals__
        used = [scope[name] for name in names if name in scope]
        package = thing.__module__.partition(".")[0]
        own = [m for m in used if isinstance(m, ModuleType) and m.__name__.startswith(package)]
        used += [vars(module)[name] for module in own for name in names if name in vars(module)]
        for part in (*used, *thing.__annotations__.values()):
            yield from _ingredients(part, seen)
    elif isinstance(thing, type) and issubclass(thing, tuple):
        yield repr(getattr(thing, "_fields", ())).encode()
        for part in inspect.get_annotations(thing).values():
            yield from _ingredients(part, seen)
    elif isinstance(thing, np.ndarray | np.generic):
        yield repr(thing.tolist()).encode()
    elif isinstance(thing, int | float | str | tuple):
        yield repr(thing).encode()


def _names(code: CodeType) -> list[str]:
    """The globals and attributes that code mentions, in its comprehensions too."""
    inner = [name for part in code.co_consts if isinstance(part, CodeType) for name in _names(part)]
    return [*code.co_names, *inner]
