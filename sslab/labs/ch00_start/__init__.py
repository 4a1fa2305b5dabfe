"""Chapter 0: a hidden state."""

__all__: list[str] = []
