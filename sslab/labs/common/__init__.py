"""What the labs of several chapters share."""

__all__: list[str] = []
