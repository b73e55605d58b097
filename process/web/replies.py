"""Descriptions of the API's answers for the OpenAPI document, derived from the types and listings that build them."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from datetime import date, datetime
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NotRequired, Union, get_args, get_origin, get_type_hints, is_typeddict

from drf_spectacular.utils import extend_schema_field, inline_serializer
from rest_framework import serializers

from process.web.listing import Column
from process.web.serializers import Reply

_FIELD_CLASSES: dict[Any, Any] = {
    str: serializers.CharField,
    int: serializers.IntegerField,
    float: serializers.FloatField,
    bool: serializers.BooleanField,
    date: serializers.DateField,
    datetime: serializers.DateTimeField,
    list: serializers.ListField,
    dict: serializers.DictField,
}
_JSON_TYPES = {float: "number", int: "integer", bool: "boolean", str: "string"}


@cache
def document_reply(document: Any, name: str = "") -> Any:
    """The serializer class that describes a `TypedDict`, for `extend_schema(responses=...)`.

    `PadDocument` becomes the schema `Pad`, unless `name` says otherwise. Generated clients use that name, so it is
    public, as is the docstring.
    In `Annotated`, a string is the member's description, and a serializer class describes it in place of its type.
    """
    hints = get_type_hints(document, include_extras=True)
    return _reply_class(name or document.__name__.removesuffix("Document"), document.__doc__, hints, prefix="")


@cache
def dataclass_reply(answer: Any, prefix: str) -> Any:
    """The serializer class that describes a dataclass.

    Its name is the class's with `prefix`, as are those inside it, unless the class has a `schema_name`.
    """
    hints = {field.name: field.type for field in fields(answer)}
    name = getattr(answer, "schema_name", prefix + answer.__name__)
    return _reply_class(name, answer.__doc__, hints, prefix)


@cache
def row_reply(listing: Any) -> Any:
    """The serializer class that describes one row of a listing.

    A list holds strings, unless the listing's `shapes` has that column's key and something that makes its field.
    """
    shapes = getattr(listing, "shapes", {})
    described = {column.key: _column_field(column, shapes.get(column.key)) for column in listing.columns}
    return type(inline_serializer(listing.name, described))


@cache
def page_reply(listing: Any) -> Any:
    """The serializer class that describes one page of a listing."""
    following = serializers.CharField(allow_null=True, help_text="The next page's URL, or null on the last page.")
    return type(inline_serializer(f"{listing.name}Page", {"results": row_reply(listing)(many=True), "next": following}))


def _column_field(column: Column, shape: Any) -> Any:
    if shape is not None:
        return shape(allow_null=column.null)
    if column.choices and column.type is str:
        return serializers.ChoiceField(column.choices, allow_null=column.null)
    if column.type is list:
        return serializers.ListField(child=serializers.CharField(), allow_null=column.null)
    return _FIELD_CLASSES[column.type](allow_null=column.null)


def _reply_class(name: str, description: str | None, hints: Mapping[str, Any], prefix: str) -> type:
    members = {member: _hinted_field(hint, prefix) for member, hint in hints.items()}
    return type(name, (Reply,), {"__doc__": description, **members})


def _hinted_field(hint: Any, prefix: str, **options: Any) -> Any:
    origin, inner = get_origin(hint), get_args(hint)
    if origin is NotRequired:
        return _hinted_field(inner[0], prefix, required=False, **options)
    if origin is Annotated:
        return _annotated_field(inner[0], inner[1:], prefix, **options)
    if origin in (Union, UnionType):
        return _union_field(inner, prefix, **options)
    if origin is Literal:
        return serializers.ChoiceField(inner, **options)
    if origin in (list, tuple, Sequence):
        return serializers.ListField(child=_hinted_field(inner[0], prefix), **options)
    if origin in (dict, Mapping):
        if inner[1] in (Any, object):
            return serializers.DictField(**options)
        return serializers.DictField(child=_hinted_field(inner[1], prefix), **options)
    if is_typeddict(hint):
        return document_reply(hint)(**options)
    if isinstance(hint, type) and is_dataclass(hint):
        return dataclass_reply(hint, prefix)(**options)
    if issubclass(hint, Enum):
        return serializers.ChoiceField([member.value for member in hint], **options)
    return _FIELD_CLASSES[hint](**options)


def _annotated_field(hint: Any, notes: Sequence[Any], prefix: str, **options: Any) -> Any:
    serializer_class = None
    for note in notes:
        if isinstance(note, str):
            options["help_text"] = note
        else:
            serializer_class = note
    if serializer_class:
        return serializer_class(**options)
    return _hinted_field(hint, prefix, **options)


def _union_field(members: Sequence[Any], prefix: str, **options: Any) -> Any:
    """A field for one type or None, or for any of several plain types."""
    types = [member for member in members if member is not NoneType]
    if len(types) < len(members):
        options["allow_null"] = True
    if len(types) == 1:
        return _hinted_field(types[0], prefix, **options)

    @extend_schema_field({"oneOf": [{"type": _JSON_TYPES[member]} for member in types]})
    class PlainValueField(serializers.JSONField):
        pass

    return PlainValueField(**options)
