"""The interface of a source. A new one is a subclass in a file of its own and a registry line."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from http import HTTPStatus
from typing import ClassVar

from warehouse.schema import Table
from warehouse.sources.clients.answers import Answer
from warehouse.sources.clients.connection import Connection, Parameters
from warehouse.sources.clients.errors import ServiceError
from warehouse.sources.clients.feeds import Feed, Order, Span
from warehouse.sources.clients.pacing import Pace


@dataclass(frozen=True)
class Reply:
    """A download, as a user would have saved it. The same layouts parse both.

    Attributes:
        name: A file name. A later reply of the same name replaces this one.
        content: The bytes as they came.
        days: The days that it answers for, which can be more than were asked for.
        notice: A coming change that the service announces in it.
    """

    name: str
    content: bytes
    days: Span
    notice: str = ""


@dataclass(frozen=True)
class Failure:
    """Days that could not be had, for a client that can still go on to others."""

    days: Span
    error: ServiceError


class Client(ABC):
    """Knows one service's addresses and habits. Storing, resuming and retrying happen elsewhere.

    Attributes:
        source: Its publisher, as the batches of its layout name it.
        description: What it brings, in a sentence.
        tables: The history tables that it feeds.
        default_address: The base of its URLs, which the settings can replace.
        feeds: Its series.
        pace: Its rate limit.
        token_variable: The environment variable with its token, if it takes one.
        token_parameter: The query parameter that carries the token, if `token_header` does not.
        terms_without_token: What binds a user who has none. Without this, the token is needed.
    """

    source: ClassVar[str]
    description: ClassVar[str]
    tables: ClassVar[tuple[Table, ...]]
    default_address: ClassVar[str]
    feeds: ClassVar[tuple[Feed, ...]]
    pace: ClassVar[Pace] = Pace()
    token_variable: ClassVar[str | None] = None
    token_header: ClassVar[str] = "x-api-key"
    token_parameter: ClassVar[str | None] = None
    terms_without_token: ClassVar[str] = ""
    headers: ClassVar[Mapping[str, str]] = {}

    def __init__(self, connection: Connection, address: str | None = None) -> None:
        self.connection = connection
        self.address = address or self.default_address

    @abstractmethod
    def download(self, order: Order) -> Iterator[Reply | Failure]:
        """Replies for the days of the order. A day that none answers for is not at the source."""

    def get(self, path: str, parameters: Parameters | None = None) -> Answer:
        return self.connection.get(self.address + path, parameters, self.headers)


def data_in(answer: Answer) -> bytes:
    """The answer's data, or else an error with the service's own reason."""
    if not answer.is_data:
        raise ServiceError(f"The service sent no data ({answer.reason}).")
    return answer.content


def data_if_published(answer: Answer) -> bytes | None:
    """The same, where "not found" means that the data does not exist yet."""
    return None if answer.status == HTTPStatus.NOT_FOUND else data_in(answer)
