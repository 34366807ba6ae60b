"""Posts alerts to a webhook. Its address is a secret, so no message repeats it."""

import os
import time
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

import requests

from dagster_project.errors import CommandError

WEBHOOK_VARIABLE = "MIBELCAST_WEBHOOK_URL"

_TIMEOUT_SECONDS = 10
_SECONDS_BEFORE_EACH_ATTEMPT = (0, 1, 4)


def send_alert(content: Mapping[str, Any]) -> bool:
    """Whether there is a webhook. Raises if it did not take the alert."""
    if not (address := os.environ.get(WEBHOOK_VARIABLE, "").strip()):
        return False
    for seconds in _SECONDS_BEFORE_EACH_ATTEMPT:
        time.sleep(seconds)
        try:
            reply = requests.post(
                address, json=dict(content), timeout=_TIMEOUT_SECONDS, allow_redirects=False
            )
        except (requests.RequestException, ValueError) as error:
            fault = type(error).__name__
            continue
        if reply.status_code < HTTPStatus.MULTIPLE_CHOICES:
            return True
        fault = f"HTTP {reply.status_code}"
        busy = reply.status_code == HTTPStatus.TOO_MANY_REQUESTS
        if reply.status_code < HTTPStatus.INTERNAL_SERVER_ERROR and not busy:
            break
    raise CommandError(f"The webhook did not take the alert ({fault}). Check {WEBHOOK_VARIABLE}.")
