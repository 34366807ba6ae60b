"""What a service sent back, and what can be told from it before any parsing."""

import json
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus

_WEB_PAGE = re.compile(
    rb"(\xef\xbb\xbf)?\s*<(!doctype html|html|head|body|script|!--)", re.IGNORECASE
)
_FIREWALL = re.compile(
    rb"incapsula incident|request unsuccessful|<title>(access denied|just a)", re.IGNORECASE
)
_STORAGE_ERROR = re.compile(r"<Error>\s*<Code>(\w+)</Code>")
_LONGEST_REASON = 200


@dataclass(frozen=True)
class Answer:
    """A complete HTTP response. Content types are not kept, since services state wrong ones."""

    status: int
    content: bytes
    retry_after: str | None = None
    redirect: str | None = None

    @property
    def is_web_page(self) -> bool:
        return _WEB_PAGE.match(self.content) is not None

    @property
    def is_data(self) -> bool:
        return self.status == HTTPStatus.OK and bool(self.content.strip()) and not self.is_web_page

    @property
    def is_firewall_page(self) -> bool:
        refused = self.status == HTTPStatus.FORBIDDEN
        return self.is_web_page and (refused or _FIREWALL.search(self.content) is not None)

    @property
    def reason(self) -> str:
        """The status, with the service's own explanation if it gave one."""
        if self.is_web_page:
            return f"HTTP {self.status}, a web page"
        words = " ".join(_explanation(self.content).split())[:_LONGEST_REASON]
        printable = "".join(filter(str.isprintable, words)).rstrip(".")
        return f"HTTP {self.status}, {printable or 'empty'}"

    def seconds_to_wait(self, now: datetime) -> float | None:
        """What `Retry-After` asks for, which is either a number of seconds or a date."""
        if self.retry_after is None:
            return None
        if re.fullmatch(r"\s*\d+(\.\d+)?\s*", self.retry_after):
            return float(self.retry_after)
        try:
            moment = parsedate_to_datetime(self.retry_after)
        except (ValueError, OverflowError):
            return None
        return max((moment.replace(tzinfo=moment.tzinfo or UTC) - now).total_seconds(), 0.0)


def _explanation(content: bytes) -> str:
    text = content[:10_000].decode(errors="replace")
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        # The rest of an object store's error repeats the signed address.
        return code[1] if (code := _STORAGE_ERROR.search(text)) else text
    match document:
        case {"errors": [{"detail": words}, *_]} | {"message": words} | {"detail": words}:
            return str(words)
        case {"reason": words}:
            return str(words)
        case _:
            return text
