"""What can go wrong in a solve."""


class SolverError(Exception):
    """A solver did not reach an optimum; the message gives its reason."""


class BackEndUnavailableError(SolverError):
    """The chosen back end cannot run here, so trying other inputs is pointless."""
