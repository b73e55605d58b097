"""A repeated request, from a program's retry or a double tap, is carried out once."""

import json
import re
from collections.abc import Callable, Mapping
from hashlib import file_digest, sha256
from typing import Any

import orjson
from django.core.files.uploadedfile import UploadedFile
from django.db import connection
from django.utils.datastructures import MultiValueDict

from process.ledger.bulk import insert_one
from process.ledger.transactions import writing
from process.rules.errors import Conflict, Invalid
from process.web.models import Answer

KEY_LENGTH = 255
# A password must not be guessable from a stored fingerprint, and a form's token differs at each load.
_LEFT_OUT = re.compile("password|csrfmiddlewaretoken")


def request_fingerprint(path: str, *bodies: Any) -> str:
    """A digest by which to tell whether two requests with one key are the same. Passwords are left out."""
    return sha256(json.dumps([path, *map(_comparable, bodies)], sort_keys=True).encode()).hexdigest()


def _comparable(body: Any) -> Any:
    if isinstance(body, MultiValueDict):
        body = {name: [_digest(value) for value in values] for name, values in body.lists()}
    if isinstance(body, Mapping):
        return {name: value for name, value in body.items() if not _LEFT_OUT.search(name)}
    return body


def _digest(value: Any) -> Any:
    if not isinstance(value, UploadedFile):
        return value
    digest = file_digest(value.file, "sha256").hexdigest()  # type: ignore[call-overload]
    value.seek(0)
    return digest


def once(*, user: Any, key: str, request: str, act: Callable[[], Any]) -> Any:
    """Call `act` and give its answer, or give the stored answer if this person has used this key before.

    `request` is a `request_fingerprint`. A refusal stores nothing, so its key is free for another try.
    """
    if not (0 < len(key) <= KEY_LENGTH and key.isascii() and key.isprintable()):
        raise Invalid(f"Use 1 to {KEY_LENGTH} printable ASCII characters.", field="Idempotency-Key")
    with writing():
        with connection.cursor() as cursor:
            cursor.execute("SELECT fingerprint, body FROM web_answer WHERE user_id = %s AND key = %s", [user.pk, key])
            first = cursor.fetchone()
        if first is None:
            answer = act()
            insert_one(Answer(user_id=user.pk, key=key, fingerprint=request, body=orjson.dumps(answer).decode()))
            return answer
    first_request, first_answer = first
    if first_request != request:
        raise Conflict("This key was already used for a different request.", code="idempotency_key_reused")
    return orjson.loads(first_answer)
