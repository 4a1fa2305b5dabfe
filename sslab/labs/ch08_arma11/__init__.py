"""Chapter 8: the posterior of an ARMA(1,1)."""

__all__: list[str] = []
