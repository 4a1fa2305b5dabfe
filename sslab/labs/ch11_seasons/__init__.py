"""Chapter 11: seasons and regressors."""

__all__: list[str] = []
