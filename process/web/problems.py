"""Errors as RFC 9457 problem documents for the API, and as plain pages for the browser."""

import errno
import json
import logging
import sys
from collections.abc import Iterator
from http import HTTPStatus
from typing import Any

from django.conf import settings
from django.core import exceptions as django_errors
from django.db import InterfaceError, OperationalError
from django.http import Http404, HttpRequest, HttpResponse, HttpResponsePermanentRedirect
from django.middleware.common import CommonMiddleware
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin
from rest_framework import exceptions as drf_errors
from rest_framework.views import set_rollback

from process.rules.errors import Fault, Forbidden, Invalid, NotFound, Refusal, TooLarge
from process.web.documents import ProblemDocument, fault_document

MEDIA_TYPE = "application/problem+json"

log = logging.getLogger(__name__)


class Unavailable(Refusal):
    """The database did not answer. The same request may be sent again."""

    status = 503
    code = "unavailable"


class LengthRequired(Refusal):
    """The body came in chunks, which Django cannot read."""

    status = 411
    code = "length_required"


class OutOfSpace(Refusal):
    """The server's disk is full, so nothing was stored."""

    status = 507
    code = "out_of_space"


class ServerError(Refusal):
    """A fault of BondTrack's own."""

    status = 500
    code = "server_error"


def as_refusal(error: BaseException) -> Refusal | None:
    """What to tell the client, or None for a fault of BondTrack's own."""
    if isinstance(error, Refusal):
        return error
    if isinstance(error, drf_errors.ValidationError):
        return Invalid(faults=_faults(error.detail))
    if isinstance(error, drf_errors.APIException):
        refusal = Refusal(str(error.detail), code="invalid" if error.status_code == 400 else error.default_code)
        refusal.status = error.status_code
        return refusal
    if isinstance(error, Http404):
        return NotFound("There is nothing at this address.")
    if isinstance(error, django_errors.PermissionDenied):
        return Forbidden("You may not do this.")
    if isinstance(error, django_errors.RequestDataTooBig | django_errors.TooManyFieldsSent):
        limits = f"{settings.DATA_UPLOAD_MAX_MEMORY_SIZE // 2**20} MB and {settings.DATA_UPLOAD_MAX_NUMBER_FIELDS:,}"
        return TooLarge(f"The request is too large. Apart from files, the limits are {limits} fields.")
    if _is_out_of_space(error):
        log.error("Out of space: %s", error)
        return OutOfSpace("The server has no space left, so nothing was stored. Tell an admin, then send it again.")
    if isinstance(error, OperationalError | InterfaceError):
        log.error("The database failed: %s", error)
        return Unavailable("The database did not answer. Send the same request again in a moment.")
    return None


def _is_out_of_space(error: BaseException) -> bool:
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    cause = error.__cause__
    # SQLite reports a full disk as such, but a quota or a file size limit as a failed write.
    full = getattr(cause, "sqlite_errorname", "") in ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE")
    return full or getattr(cause, "sqlstate", "") == "53100"


def _faults(detail: Any, field: str | None = None, row: int | None = None) -> Iterator[Fault]:
    """Flatten DRF's nested errors. A position in a list becomes a row, counted from 1."""
    if isinstance(detail, dict):
        entries = list(detail.items())
    elif isinstance(detail, list):
        entries = list(enumerate(detail))
    else:
        yield Fault(str(detail), field, row=row)
        return
    for name, inner in entries:
        is_position = isinstance(name, int)
        if name == "non_field_errors" or (is_position and isinstance(inner, str)):
            yield from _faults(inner, field, row)
        elif is_position:
            yield from _faults(inner, field, name + 1)
        else:
            yield from _faults(inner, name, row)


def problem(refusal: Refusal) -> HttpResponse:
    """The API's answer to a request that it refuses."""
    document: ProblemDocument = {
        "type": "about:blank",
        "title": HTTPStatus(refusal.status).phrase,
        "status": refusal.status,
        "code": refusal.code,
        "detail": str(refusal),
        "errors": [fault_document(fault) for fault in refusal.faults],
    }
    # The standard library's encoder, because a message may quote a broken character that orjson refuses.
    body = json.dumps({**document, **refusal.extra})
    response = HttpResponse(body, content_type=MEDIA_TYPE, status=refusal.status)
    if refusal.status == 401:
        response["WWW-Authenticate"] = "Bearer"
    return response


def api_exception_handler(error: Exception, context: Any) -> HttpResponse | None:
    """DRF's exception handler: a problem document for a refusal, and None for a fault of BondTrack's own."""
    refusal = as_refusal(error)
    if refusal is None:
        return None
    set_rollback()
    return problem(refusal)


def refusal_response(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    """A refusal as a problem document under `/api/`, and as a page elsewhere."""
    if request.path.startswith("/api/"):
        return problem(refusal)
    context = {"title": HTTPStatus(refusal.status).phrase, "faults": refusal.faults}
    # A server-side failure may be the database's, so its page asks nothing about the user.
    known = request if refusal.status < 500 and hasattr(request, "user") else None
    return render(known, "web/refusal.html", context, status=refusal.status)


class ClosingSlashMiddleware(CommonMiddleware):
    """Redirects an address that lacks its closing slash with a 308.

    After Django's 301, a client would repeat its POST as a GET, and take the list's 200 for success.
    """

    class response_redirect_class(HttpResponsePermanentRedirect):
        status_code = 308


class RefusalMiddleware(MiddlewareMixin):
    """Refuses a body that is too large or in chunks before it is read, and shows the refusals that views raise."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        length = request.META.get("CONTENT_LENGTH", "")
        if not length and "HTTP_TRANSFER_ENCODING" in request.META:
            # Django would read the body as empty, and a PATCH would then succeed and change nothing.
            return refusal_response(request, LengthRequired("Send the body with a Content-Length, not in chunks."))
        is_upload = request.content_type == "multipart/form-data"
        limit = settings.UPLOAD_LIMIT_BYTES if is_upload else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if length.isdigit() and int(length) > limit:
            return refusal_response(request, TooLarge(f"The request is over the limit of {limit // 2**20} MB."))
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        refusal = as_refusal(error)
        return refusal_response(request, refusal) if refusal else None


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, django_errors.DisallowedHost):
        return problem(Invalid("BondTrack does not answer to this host name. Add it to BONDTRACK_ALLOWED_HOSTS."))
    return refusal_response(request, as_refusal(exception) or Invalid("The request is malformed."))


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return refusal_response(request, NotFound("There is nothing at this address."))


def server_error(request: HttpRequest) -> HttpResponse:
    error = sys.exception()
    refusal = as_refusal(error) if error else None
    return refusal_response(request, refusal or ServerError("BondTrack failed, and its log says why. Tell an admin."))


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """The answer to a form whose CSRF token is missing or wrong."""
    return refusal_response(request, Forbidden("This form is out of date. Go back, reload it and send it again."))
