"""Chapter 6: nonlinear filters."""

__all__: list[str] = []
