"""Estimators that maximise a likelihood: chapters 3, 6 and 7."""

__all__: list[str] = []
