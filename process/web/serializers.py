"""Serializers that take JSON as it is typed: no unknown field, and no string for a number."""

import re
from collections.abc import Mapping
from datetime import date, datetime
from typing import Any, ClassVar

from rest_framework import serializers

from process.rules.errors import Invalid, TooLarge
from process.rules.inputs import CODE_LENGTH, LARGEST_NUMBER, TEXT_LENGTH


class Body(serializers.Serializer[Any]):
    """A request's body. It checks the shape, and leaves the meaning to the service."""

    takes_others: ClassVar[bool] = False  # for the OpenAPI document, where a route reads further fields by itself

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := [name for name in data if name not in self.fields]):
            known = ", ".join(self.fields)
            raise serializers.ValidationError({name[:80]: [f"Unknown field. Known: {known}."] for name in unknown})
        return super().to_internal_value(data)


class Reply(serializers.Serializer[Any]):
    """Describes an answer for the OpenAPI document. Views build answers as plain dicts, which is much faster."""


class Text(serializers.CharField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"max_length": TEXT_LENGTH, **kwargs})

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            self.fail("invalid")
        return super().to_internal_value(data)


class Code(Text):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"max_length": CODE_LENGTH, **kwargs})


class Number(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool) or not isinstance(data, int | float):
            self.fail("invalid")
        if not abs(data) <= LARGEST_NUMBER:
            raise serializers.ValidationError(f"Give a finite number, within ±{LARGEST_NUMBER:g}.")
        return float(data)


class Whole(serializers.IntegerField):
    def to_internal_value(self, data: Any) -> int:
        if isinstance(data, bool) or not isinstance(data, int | float) or not abs(data) <= LARGEST_NUMBER:
            self.fail("invalid")
        return super().to_internal_value(data)


class Boolean(serializers.BooleanField):
    def to_internal_value(self, data: Any) -> bool:
        if not isinstance(data, bool):
            self.fail("invalid", input=data)
        return data


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        if not (isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value)):
            self.fail("invalid", format="YYYY-MM-DD")
        return super().to_internal_value(value)


class Moment(serializers.DateTimeField):
    """ISO 8601. A time with no offset is in the site's zone."""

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
