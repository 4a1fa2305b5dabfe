"""Numbers that stand for a gap, such as -999."""

import re
from collections.abc import Collection

import numpy as np

from .._checks import Array
from .settings import Settings, quoted

# Only these are taken for gaps unasked. A -99 or a -9.99 is too often a true value.
_USUAL = (-99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)
_CODE_LIKE = re.compile(r"(?P<nines>-9[9.]*|99[9.]*)|-1|-[1-9]00+|-777+|-888+")


def blank_codes(arrays: Collection[Array], settings: Settings) -> None:
    """Make NaN of the numbers listed as missing or, with no list, of a lone outlying -999."""
    listed = settings["missing"] or []
    codes = [float(mark) for mark in listed if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", mark)]
    for array in arrays:
        array[np.isin(array, codes)] = np.nan
    if "missing" not in settings.given and (found := usual_codes(arrays)):
        for array in arrays:
            array[_coded(array)] = np.nan
        listed = settings.settle("missing", lambda: [*listed, *found])
        settings.notes.append(f"Read as missing: {quoted(found)}. To keep them, set missing=[].")
    if settings["missing"] != [] and (doubtful := _doubtful_codes(arrays)):
        settings.notes.append(
            f"Kept as values, though they look like codes for a gap: {quoted(doubtful)}. "
            f"If they are, set missing={[*listed, *doubtful]}."
        )


def usual_codes(arrays: Collection[Array]) -> list[str]:
    return _marks({code for array in arrays for code in array[_coded(array)]})


def _coded(array: Array) -> np.ndarray:
    """Where a column holds one of the usual codes, if no other value comes halfway to them."""
    coded = np.isin(array, _USUAL)
    return coded & ~(array[~coded] < array[coded].max(initial=-np.inf) / 2).any()


def _doubtful_codes(arrays: Collection[Array]) -> list[str]:
    """Extremes that stand apart from their column: a run of nines, or a -1 or -200 that recurs."""
    doubtful = {code for array in arrays for code in array[_coded(array)]}
    for array in arrays:
        for code in (np.fmin.reduce(array), np.fmax.reduce(array)):
            form = _CODE_LIKE.fullmatch(f"{code:.15g}")
            if not form or code in doubtful or not _stands_apart(code, array):
                continue
            if form["nines"] or sum((one == code).sum() for one in arrays) > 1:
                doubtful.add(code)
    return _marks(doubtful)


def _stands_apart(code: float, array: Array) -> bool:
    others = array[~np.isnan(array) & (array != code)]
    if len(others) < 2:
        return False
    below_counts = code < 0 <= others.min() and others.max() > 20
    return bool(below_counts or abs(code) / 2 > np.abs(others).max())


def _marks(codes: set[float]) -> list[str]:
    return [f"{code:.15g}" for code in sorted(codes)]
