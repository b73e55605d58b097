"""Recipes to and from TOML files, as people's editors save them. No Django."""

import re
from collections.abc import Iterator
from typing import Any

import tomli_w

from process.readers.decoding import decode
from process.recipes.definition import Definition, TomlTable
from process.rules.errors import Invalid, TooLarge
from process.rules.inputs import clean_text

MOST_CHARACTERS = 200_000
MOST_BYTES = 2**20


def decode_recipe(data: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """A recipe file's text, and a note if its encoding had to be inferred."""
    if len(data) > MOST_BYTES:
        raise TooLarge(f"A recipe file is at most {MOST_BYTES // 2**20} MB.", field="file")
    try:
        text, notes = decode(data, encoding or None)
    except Invalid as refusal:
        if refusal.faults[0].field == "encoding":
            raise
        raise Invalid("This is not a text file. Save the recipe as plain text, in UTF-8.", field="file") from None
    if notes and "\ufffd" in text:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise Invalid(f"Line {line} has bytes that are damaged, or in another encoding.", field="encoding")
    return text, notes


def clean_recipe_text(text: str) -> str:
    """A draft's text as it is stored: with plain line ends, and one at its end."""
    text = re.sub(r"\r+\n?", "\n", text).lstrip("\ufeff")
    if len(text) > MOST_CHARACTERS:
        raise TooLarge(f"A recipe is at most {MOST_CHARACTERS:,} characters long.", field="text")
    clean_text(text, "text", required=True, limit=MOST_CHARACTERS)
    return text.rstrip() + "\n"  # not the cleaned text, so that a fault's line number is the user's


def as_data(definition: Definition) -> TomlTable:
    """What a recipe's file says: no defaults, but every source, because that is what a reviewer looks for."""
    data = definition.model_dump(mode="json", exclude_defaults=True)
    for table in _tables_with_a_source(data):
        table.setdefault("source", "shop")
    return _tidy(data)


def _tables_with_a_source(data: TomlTable) -> Iterator[TomlTable]:
    yield from data["adhesive"].get("cure_schedules", ())
    for step in data["steps"]:
        if "max_wait" in step:
            yield step["max_wait"]
        for field in step.get("fields", ()):
            if "window" in field:
                yield field["window"]


def to_toml(data: TomlTable) -> str:
    # tomli_w's multi-line strings lose carriage returns.
    return tomli_w.dumps(_tidy(data), multiline_strings="\\r" not in repr(data))


def _tidy(value: Any) -> Any:
    """The value with its whole numbers as people write them: 8, not 8.0."""
    if isinstance(value, dict):
        return {key: _tidy(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_tidy(inner) for inner in value]
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    return value
