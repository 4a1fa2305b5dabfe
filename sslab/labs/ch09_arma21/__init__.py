"""Chapter 9: the posterior of an ARMA(2,1)."""

__all__: list[str] = []
