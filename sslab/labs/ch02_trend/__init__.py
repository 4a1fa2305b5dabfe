"""Chapter 2: the local linear trend."""

__all__: list[str] = []
