"""Chapter 10: the workbench."""

__all__: list[str] = []
