"""Chapter 5: distribution-free estimators."""

__all__: list[str] = []
