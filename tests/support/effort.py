"""Sharing a test's cases between `make test` and `make test-slow`."""

import pytest


def quick_first(count, cases):
    """The cases for ``parametrize``, with all but the first so many marked as slow."""
    rows = [case if isinstance(case, tuple) else (case,) for case in cases]
    marks = [()] * count + [pytest.mark.slow] * len(rows)
    return [pytest.param(*row, marks=mark) for row, mark in zip(rows, marks, strict=False)]
