"""Chapter 7: ARIMA."""

__all__: list[str] = []
