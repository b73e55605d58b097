"""Logs as one JSON object a line on stderr, with no secret in them."""

import json
import logging
import re
import time
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse

_SECRETS = [
    (re.compile(r"\bbt_[\w-]{12,}"), "bt_[hidden]"),
    (re.compile(r"\bwhsec_[\w+/=-]{12,}"), "whsec_[hidden]"),
    (re.compile(r"(?<=://)[^/\s]*@"), "[hidden]@"),
    (re.compile(r"(?i)\b(bearer |password=|secret=|token=|sessionid=)[^\s&;'\"]+"), r"\1[hidden]"),
]
# Only these are taken from a record, so that a library's extras, such as a whole request, stay out.
_FIELDS = ("method", "path", "status_code", "ms", "user", "address")

requests = logging.getLogger("bondtrack.requests")


def _hide_secrets(value: Any) -> Any:
    if isinstance(value, str):
        for pattern, replacement in _SECRETS:
            value = pattern.sub(replacement, value)
    return value


class JSONFormatter(logging.Formatter):
    """Writes a record as one line of JSON, with tokens and passwords hidden."""

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "at": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage(),
            **{name: getattr(record, name) for name in _FIELDS if hasattr(record, name)},
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps({name: _hide_secrets(value) for name, value in line.items()}, default=str)


class RequestLogMiddleware:
    """Logs each request, if the level is INFO. It leaves out the query, the headers and the body."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        if not requests.isEnabledFor(logging.INFO):
            raise MiddlewareNotUsed
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        started = time.perf_counter()
        response = self.get_response(request)
        fields = {
            "method": request.method,
            "path": request.path,
            "status_code": response.status_code,
            "ms": round(1000 * (time.perf_counter() - started), 1),
            "user": _username(request) or None,
        }
        requests.info("Request", extra=fields)
        return response

    def process_view(self, request: Any, view: Any, *_: Any) -> None:
        """Note who asks for a page that needs a sign-in, whose user is about to be read anyway."""
        if getattr(view, "login_required", True):
            request.logged_username = request.user.get_username()


def _username(request: Any) -> str:
    """Who sent a request, if that is known already. Asking now would query a database that may just have failed."""
    if hasattr(request, "auth"):  # DRF has authenticated it
        return request.user.get_username()
    return getattr(request, "logged_username", "")
