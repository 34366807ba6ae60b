"""Faults that a user can act on. Each message names the cause and the remedy."""


class WarehouseError(Exception):
    """The home, a stored file or a query is at fault."""


class BadDataError(WarehouseError):
    """Data was refused before anything was written."""
