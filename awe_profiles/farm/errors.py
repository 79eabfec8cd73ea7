"""The error for a farm that cannot be built as described."""


class FarmError(ValueError):
    """`key` is the dotted key of the farm's description that has to change."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key
