"""Serializers that take JSON as it is typed: no unknown field, and no string for a number."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import Any, ClassVar

from rest_framework import serializers

from process.rules.errors import Invalid, TooLarge
from process.rules.inputs import CODE_LENGTH, LARGEST_NUMBER, TEXT_LENGTH


class Body(serializers.Serializer[Any]):
    """A request's body. It checks the shape, and leaves the meaning to the service."""

    takes_others: ClassVar[bool] = False  # for the OpenAPI document, where a route reads further fields by itself

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            self._refuse_unknown(data)
        return super().to_internal_value(data)

    def _refuse_unknown(self, names: Iterable[str]) -> None:
        unknown = [name for name in names if name not in self.fields]
        if unknown:
            known = ", ".join(self.fields)
            raise serializers.ValidationError({name[:80]: [f"Unknown field. Known: {known}."] for name in unknown})


class Reply(serializers.Serializer[Any]):
    """Describes an answer for the OpenAPI document. Views build answers as plain dicts, which is much faster."""


class Text(serializers.CharField):
    """A JSON string, by default no longer than a note may be."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"max_length": TEXT_LENGTH, **kwargs})

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            self.fail("invalid")
        return super().to_internal_value(data)


class Code(Text):
    """A code or serial."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"max_length": CODE_LENGTH, **kwargs})


class Number(serializers.FloatField):
    """A finite JSON number."""

    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool) or not isinstance(data, int | float):
            self.fail("invalid")
        if not abs(data) <= LARGEST_NUMBER:
            raise serializers.ValidationError(f"Give a finite number, within ±{LARGEST_NUMBER:g}.")
        return float(data)


class WholeNumber(serializers.IntegerField):
    """A JSON number with no fraction."""

    def to_internal_value(self, data: Any) -> int:
        if isinstance(data, bool) or not isinstance(data, int | float) or not abs(data) <= LARGEST_NUMBER:
            self.fail("invalid")
        return super().to_internal_value(data)


class Boolean(serializers.BooleanField):
    """JSON's `true` or `false`, and nothing that only looks like one."""

    def to_internal_value(self, data: Any) -> bool:
        if not isinstance(data, bool):
            self.fail("invalid", input=data)
        return data


class Day(serializers.DateField):
    """A date as YYYY-MM-DD."""

    def to_internal_value(self, value: Any) -> date:
        if not (isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value)):
            self.fail("invalid", format="YYYY-MM-DD")
        return super().to_internal_value(value)


class Moment(serializers.DateTimeField):
    """A time in ISO 8601. One with no offset is in the site's zone."""

    def to_internal_value(self, value: Any) -> datetime:
        if not (isinstance(value, str) and re.match(r"\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d", value)):
            self.fail("invalid", format="YYYY-MM-DDThh:mm:ss+hh:mm")
        return super().to_internal_value(value)


class Reason(Body):
    reason = Text()


def one_or_many(data: Any, *, most: int) -> list[Any]:
    """A body that is one object or a list of them, as a list."""
    rows = data if isinstance(data, list) else [data]
    if not rows:
        raise Invalid("The list is empty.")
    if len(rows) > most:
        raise TooLarge(f"The list has {len(rows):,} entries. The limit is {most:,}.")
    return rows
