"""Chapter 3: the likelihood."""

__all__: list[str] = []
