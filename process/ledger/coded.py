"""Rows that people know by a code or serial."""

from collections.abc import Sequence
from functools import cache
from typing import Any, TypeVar

from django.db import models

from process.ledger.models import Ledgered
from process.ledger.prepared import PreparedInstances
from process.rules.errors import Conflict, Invalid, NotFound
from process.rules.inputs import CODE_LENGTH, clean_code, fold

Row = TypeVar("Row", bound=models.Model)


class Coded(Ledgered):
    """A row that has a code. `key` is the folded code, by which the row is found and kept unique."""

    key = models.CharField(max_length=CODE_LENGTH, unique=True, editable=False)

    class Meta:
        abstract = True


def claim_code(model: type[Coded], field: str, code: str) -> dict[str, Any]:
    """The code and its key as arguments for a new row, unless the code is malformed or taken."""
    code = clean_code(code, field)
    if taken := model._base_manager.filter(key=fold(code)).first():
        raise Conflict(f"There is already a {model._meta.verbose_name} {taken}.", field=field, code="duplicate")
    return {field: code, "key": fold(code)}


def find(
    rows: type[Row] | models.QuerySet[Row], code: str, *, field: str | None = None, related: tuple[str, ...] = ()
) -> Row:
    """The row with this code. If there is none: bad input where `field` named it, otherwise not found.

    `related` is as for `select_related`. On a path with a speed target, give the model and not a queryset.
    """
    if isinstance(rows, models.QuerySet):
        model = rows.model
        if related:
            rows = rows.select_related(*related)
        found = list(rows.filter(key=fold(code)))
    else:
        model = rows
        found = with_keys(model, [fold(code)], related)
    if found:
        return found[0]
    message = f"There is no {model._meta.verbose_name} {code.strip()[:CODE_LENGTH]!r}."
    if field:
        raise Invalid(message, field=field)
    raise NotFound(message)


def with_keys(model: type[Row], keys: Sequence[str], related: tuple[str, ...] = ()) -> list[Row]:
    """The rows that have these folded codes. Nearly every request starts here, so the query is prepared."""
    query = _query_by_key(model, related)
    return query(keys)


@cache
def _query_by_key(model: Any, related: tuple[str, ...]) -> PreparedInstances[Any]:
    return PreparedInstances(model, by="key", related=related)
