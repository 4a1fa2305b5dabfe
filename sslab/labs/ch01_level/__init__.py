"""Chapter 1: the local level."""

__all__: list[str] = []
