"""Array operations written as loops, which numba compiles far sooner than NumPy's own."""

from .._checks import Array
from .._compile import step


@step
def now(part: Array, t: int) -> int:
    """Where a matrix keeps step t, whether it varies in time or not."""
    return min(t, len(part) - 1)


@step
def inner(x: Array, y: Array) -> float:
    """x' y."""
    total = 0.0
    for j in range(len(x)):
        total += x[j] * y[j]
    return total


@step
def copy_into(out: Array, source: Array) -> None:
    """out[...] = source."""
    for cell in range(out.size):
        out.flat[cell] = source.flat[cell]
