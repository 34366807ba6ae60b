"""Faults that a user can act on. Each message names the cause and the remedy."""

from collections.abc import Collection


class ModelError(Exception):
    """A model cannot be fitted or run on these inputs."""


class MissingDataError(ModelError):
    """A required series is absent, too short or too old at the origin."""


class FitError(ModelError):
    """A fit did not reach a usable optimum."""


class InputError(ModelError, ValueError):
    """A user's text names no day, month or model. As a `ValueError`, pydantic reports it too."""


def chosen(name: str, names: Collection[str], kind: str = "model") -> str:
    """The name, which must be one of those."""
    if name not in names:
        raise InputError(f"There is no {kind} {name!r}. Choose from {', '.join(names)}.")
    return name
