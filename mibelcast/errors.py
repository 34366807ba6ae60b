"""What the Python interface raises and warns of."""

from typing import Any


class Error(Exception):
    """An argument, a file or a setting is wrong, or a run failed. The message gives the remedy.

    Attributes:
        partial: What the call would have returned, if only some files, sources, days or months
            failed. Otherwise None.
    """

    def __init__(self, message: str, partial: Any = None) -> None:
        super().__init__(message)
        self.partial = partial


class ResultWarning(UserWarning):
    """A result is stale, or rests on less than it should, such as a series that is absent."""
