"""Reading a user's file."""

__all__: list[str] = []
