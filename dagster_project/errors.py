"""Faults that a user can act on. Each message names the cause and the remedy."""


class CommandError(Exception):
    """The arguments or settings are wrong, or a run failed."""
