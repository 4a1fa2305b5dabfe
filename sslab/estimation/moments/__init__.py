"""The distribution-free estimators, and their Monte Carlo study: chapter 5."""

__all__: list[str] = []
