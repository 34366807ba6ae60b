"""Polite and patient HTTP: pacing, time-outs, bounded retries, and a token that stays secret."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from http import HTTPStatus
from urllib.parse import quote_plus, unquote, urljoin, urlsplit

import requests

from warehouse.sources.clients.answers import Answer
from warehouse.sources.clients.errors import (
    BadTokenError,
    BlockedError,
    LostReplyError,
    NoNetworkError,
    ServiceError,
)
from warehouse.sources.clients.pacing import Clock, Pace, Pacer
from warehouse.sources.clients.settings import PullSettings

LARGEST_REPLY_BYTES = 200_000_000

Parameters = Mapping[str, str | int | Sequence[int]]

_PASSING_FAULTS = {408, 429, 500, 502, 503, 504}
_ATTEMPTS_WHEN_OFFLINE = 2
_SHORTEST_REAL_TOKEN = 8
# In first waits, so three minutes by default. REE's firewall has let clients back in within that.
_FIREWALL_PAUSE = 90
_HTTP_LOGS = [logging.getLogger(f"urllib3.{name}") for name in ("connection", "connectionpool")]


@dataclass(frozen=True)
class Token:
    """A secret, its environment variable, and the header, or else parameter, that carries it."""

    variable: str
    header: str
    value: str = field(repr=False)
    parameter: str | None = None

    def filter(self, record: logging.LogRecord) -> bool:
        """As a filter of the HTTP library's log, which quotes each address."""
        record.msg, record.args = record.getMessage(), ()
        for written in (self.value, quote_plus(self.value)):
            record.msg = record.msg.replace(written, "[token]")
        return True


class Connection:
    """The requests of one pull to one service. Unless `patient`, a fault gets no second attempt."""

    def __init__(
        self, settings: PullSettings, pace: Pace, clock: Clock, token: Token | None = None
    ) -> None:
        self.request_count = 0
        self.patient = True
        self._settings = settings
        self._pace = pace
        self._pacer = Pacer(pace, clock)
        self._clock = clock
        self._token = token
        self._has_answered = self._has_accepted_token = False
        self._session = requests.Session()
        self._session.headers["User-Agent"] = "mibelcast"
        if token:
            for log in _HTTP_LOGS:
                log.addFilter(token)

    @property
    def has_token(self) -> bool:
        return self._token is not None

    def now(self) -> datetime:
        return self._clock.now()

    def close(self) -> None:
        self._session.close()

    def get(
        self,
        url: str,
        parameters: Parameters | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> Answer:
        """The service's answer, once passing faults have been waited out.

        Statuses whose meaning differs between services, such as 400 and 404, are left to the
        client.
        """
        host = urlsplit(url).hostname or url
        answer = self._outlast_faults(host, url, parameters or {}, headers or {})
        pause = _FIREWALL_PAUSE * self._settings.first_retry_seconds
        if answer.is_firewall_page and self._attempts > 1:
            self._pacer.slow_down()
            self._clock.sleep(min(pause, self._settings.longest_wait_seconds))
            answer = self._outlast_faults(host, url, parameters or {}, headers or {})
        self._refuse_if_turned_away(answer, host)
        self._has_accepted_token |= answer.is_data
        return answer

    @property
    def _attempts(self) -> int:
        return self._settings.attempts if self.patient else 1

    def _outlast_faults(
        self, host: str, url: str, parameters: Parameters, headers: Mapping[str, str]
    ) -> Answer:
        attempt = 0
        while True:
            attempt += 1
            wait = self._settings.first_retry_seconds * 2 ** (attempt - 1)
            try:
                answer = self._ask(url, parameters, headers)
            except requests.RequestException as error:
                # The library's own message may quote the request, so it is never passed on.
                if attempt >= self._attempts_after(error):
                    raise self._transport_error(error, host) from None
            except LostReplyError:
                if attempt >= self._attempts:
                    raise
            else:
                if answer.is_firewall_page or answer.status not in _PASSING_FAULTS:
                    return answer
                wait = self._wait_before_retry(answer, host, attempt, wait)
            self._clock.sleep(min(wait, self._settings.longest_wait_seconds))

    def _ask(self, url: str, parameters: Parameters, headers: Mapping[str, str]) -> Answer:
        if self._token and self._token.parameter:
            parameters = {**parameters, self._token.parameter: _checked(self._token)}
        elif self._token:
            headers = {**headers, self._token.header: _checked(self._token)}
        self._pacer.wait_for_turn(urlsplit(url).path)
        answer = self._send(url, parameters, headers)
        return self._follow(url, answer.redirect) if answer.redirect else answer

    def _follow(self, url: str, redirect: str) -> Answer:
        """Fetches a large reply from where the service has put it, with none of our headers."""
        asked, target = urlsplit(url), urlsplit(urljoin(url, redirect))
        if self._token and self._token.value in unquote(redirect):
            raise ServiceError(f"{asked.hostname} redirects to an address that holds the token.")
        moved = f"{asked.hostname} redirects to {target.hostname}"
        if target.scheme not in ("https", asked.scheme):
            raise ServiceError(f"{moved} without HTTPS, which is not followed.")
        try:
            answer = self._send(target.geturl(), {}, {})
        except requests.RequestException:
            raise LostReplyError(
                f"{moved}, which cannot be reached. Allow it in your proxy, or lower "
                "days_per_request in mibelcast.toml."
            ) from None
        if not answer.is_data:
            raise LostReplyError(f"{moved}, which sent no data ({answer.reason}). Pull again.")
        return answer

    def _send(self, url: str, parameters: Parameters, headers: Mapping[str, str]) -> Answer:
        self.request_count += 1
        with self._session.get(
            url,
            params=parameters,
            headers=headers,
            timeout=self._settings.timeout_seconds,
            allow_redirects=self._token is None,  # The library would take the token along.
            stream=True,
        ) as response:
            self._has_answered = True
            content = bytearray()
            for piece in response.iter_content(1 << 16):
                content += piece
                if len(content) > LARGEST_REPLY_BYTES:
                    raise ServiceError(f"The reply is over {LARGEST_REPLY_BYTES:,} bytes long.")
        # Replies sometimes echo the request. A very short token could also match the data.
        if self._token and (not response.ok or len(self._token.value) >= _SHORTEST_REAL_TOKEN):
            content = content.replace(self._token.value.encode(), b"[token]")
        redirect = response.headers["Location"] if response.is_redirect else None
        retry_after = response.headers.get("Retry-After")
        return Answer(response.status_code, bytes(content), retry_after, redirect)

    def _refuse_if_turned_away(self, answer: Answer, host: str) -> None:
        refused = answer.status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN)
        if refused and self._token and not answer.is_firewall_page:
            if self._has_accepted_token:
                raise ServiceError(
                    f"{host} accepted the token for other series, but not for this one "
                    f"({answer.reason})."
                )
            raise BadTokenError(
                f"Bad token: {host} did not accept the one in {self._token.variable} "
                f"({answer.reason}). Correct it, or unset it to pull without this source."
            )
        if refused or answer.is_firewall_page:
            raise BlockedError(
                f"Blocked by the service: {host} turned this machine away ({answer.reason}). "
                "Try again later, or download its files in a browser and import them."
            )

    def _wait_before_retry(self, answer: Answer, host: str, attempt: int, usual: float) -> float:
        asked = answer.seconds_to_wait(self._clock.now())
        limited = answer.status == HTTPStatus.TOO_MANY_REQUESTS
        if asked is not None and asked > self._settings.longest_wait_seconds:
            raise BlockedError(
                f"Blocked by the service: {host} asks for a pause of {asked:,.0f} s. "
                "Pull again after it."
            )
        if attempt < (self._settings.attempts if limited else self._attempts):
            return max(usual, asked or 0.0, self._pace.seconds * attempt if limited else 0.0)
        if limited:
            raise BlockedError(
                f"Blocked by the service: {host} still counts too many requests. Pull again "
                "later, or raise seconds_between_requests in mibelcast.toml."
            )
        raise ServiceError(f"{host} failed on every attempt ({answer.reason}). Pull again later.")

    def _attempts_after(self, error: requests.RequestException) -> int:
        offline = isinstance(error, requests.ConnectionError) and not self._has_answered
        return min(self._attempts, _ATTEMPTS_WHEN_OFFLINE) if offline else self._attempts

    def _transport_error(self, error: requests.RequestException, host: str) -> ServiceError:
        if isinstance(error, requests.exceptions.SSLError):
            return NoNetworkError(
                f"No secure connection to {host}: its certificate could not be verified. "
                "Behind a company proxy, point REQUESTS_CA_BUNDLE at the proxy's certificate."
            )
        if isinstance(error, requests.ConnectionError):
            return NoNetworkError(
                f"No network: cannot reach {host}. Check the connection and HTTPS_PROXY, "
                "then pull again."
            )
        if isinstance(error, requests.Timeout):
            return ServiceError(
                f"{host} did not answer within {self._settings.timeout_seconds:g} s. "
                "Pull again later, or raise timeout_seconds in mibelcast.toml."
            )
        return ServiceError(f"{host} broke off its reply. Pull again later.")


def _checked(token: Token) -> str:
    if not (token.value.isascii() and token.value.isprintable()):
        raise BadTokenError(
            f"Bad token: {token.variable} holds characters that no token has. Copy it again."
        )
    return token.value
