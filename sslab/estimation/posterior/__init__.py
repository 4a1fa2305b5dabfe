"""Posteriors on a grid: chapters 8 and 9."""

__all__: list[str] = []
