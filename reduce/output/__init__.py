"""Write a result to disk."""

__all__: list[str] = []
