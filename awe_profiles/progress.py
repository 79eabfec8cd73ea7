"""The callback through which long computations tell how far they are."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]  # what is being done, how many are done, of how many


def silent(_label: str, _done: int, _total: int) -> None:
    """The progress callback that shows nothing."""
