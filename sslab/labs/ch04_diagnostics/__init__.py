"""Chapter 4: diagnostics."""

__all__: list[str] = []
