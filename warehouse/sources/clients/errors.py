"""Why a download failed. Each cause has its own remedy, so each has its own class."""

from warehouse.errors import WarehouseError


class ServiceError(WarehouseError):
    """The service refused or failed one request. Others may still succeed."""


class LostReplyError(ServiceError):
    """The service pointed to a stored reply that could not be had. It can make another."""


class SourceUnavailableError(ServiceError):
    """No further request to this service is worth making now."""


class NoNetworkError(SourceUnavailableError):
    """The service cannot be reached."""


class BadTokenError(SourceUnavailableError):
    """The service does not accept the token."""


class BlockedError(SourceUnavailableError):
    """The service's firewall or rate limit turns this machine away."""
