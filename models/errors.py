"""Faults that a user can act on. Each message names the cause and the remedy."""


class ModelError(Exception):
    """A model cannot be fitted or run on these inputs."""


class MissingDataError(ModelError):
    """A required series is absent, too short or too old at the origin."""


class FitError(ModelError):
    """A fit did not reach a usable optimum."""
