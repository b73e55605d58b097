"""Reading a recipe, and refusing one that could not be run. No Django."""

import tomllib
from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from process.recipes.checks import recipe_faults
from process.recipes.definition import CODE_PATTERN, KEY_PATTERN, Definition, Relative, TomlTable
from process.rules.errors import Fault, Invalid

# tomllib's time and memory grow with the square of a dotted key's length.
MOST_DOTS = 400
# By pydantic's type of error, where its own message would puzzle someone who writes TOML.
_WORDS = {
    "missing": "This is required.",
    "extra_forbidden": "A recipe has no such entry. Check its spelling and its place.",
    "model_type": "Give a table.",
    "tuple_type": "Give a list.",
    "float_type": "Give a number, without quotes.",
    "bool_type": "Give true or false, without quotes.",
}


def parse_recipe(text: str) -> Definition:
    """The recipe that a TOML text states, unless it has any fault."""
    return validate(load_toml(text))


def load_toml(text: str) -> TomlTable:
    """A TOML text's content, whatever its shape."""
    for number, line in enumerate(text.split("\n"), 1):
        if line.count(".") > MOST_DOTS:
            raise Invalid(f"Line {number} has over {MOST_DOTS} full stops. Break it up.")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise Invalid(f"This is not a recipe file: {error}") from None


def validate(data: TomlTable) -> Definition:
    """The recipe that a file's content states.

    Refuses with every fault at once, each at its place, such as `steps.etch.fields.cycles.window`.
    """
    try:
        definition = Definition.model_validate(data)
    except ValidationError as error:
        raise Invalid(faults=_shape_faults(data, error)) from None
    if faults := list(recipe_faults(definition)):
        raise Invalid(faults=faults)
    return definition


def _shape_faults(data: TomlTable, error: ValidationError) -> Iterator[Fault]:
    """Pydantic's errors as faults, one for each slip."""
    for details in error.errors():
        # A list whose entries are faulty is also reported as too short.
        if details["type"] == "too_short" and details["input"]:
            continue
        path = _written_path(details)
        if path is not None:
            yield Fault(_message(details), _place(data, path))


def _written_path(details: ErrorDetails) -> tuple[int | str, ...] | None:
    """An error's path through the file, or None if it is not to be reported.

    A bound is tried both as a number and as a table, and pydantic adds the type that it tried to the path,
    as in `window.min.Relative.times`. Only the try that suits what was written is reported.
    """
    path = details["loc"]
    if "window" not in path:
        return path
    type_index = path.index("window") + 2
    if len(path) <= type_index:
        return path
    inside_bound = path[type_index + 1 :]
    tried_as_table = path[type_index] == Relative.__name__
    written_as_table = bool(inside_bound) or isinstance(details["input"], dict)
    if tried_as_table != written_as_table:
        return None
    return path[:type_index] + inside_bound


def _message(details: ErrorDetails) -> str:
    if details["type"] != "string_pattern_mismatch":
        return _WORDS.get(details["type"], f"{details['msg']}.")
    if details["ctx"]["pattern"] in (KEY_PATTERN, CODE_PATTERN):
        return "Use lower-case letters, digits and _, a letter first."
    return "Holds a control character."


def _place(data: TomlTable, path: tuple[int | str, ...]) -> str:
    """A path as people read it, as far as the file has it. A row of a list goes by its key, or else by its number."""
    names = []
    value: Any = data
    for entry in path:
        try:
            value = value[entry]
        except (KeyError, IndexError, TypeError):
            names.append(str(entry))
            break
        names.append(_row_name(value, entry + 1) if isinstance(entry, int) else entry)
    return ".".join(names)[:200]


def _row_name(row: object, number: int) -> str:
    key = row.get("key") if isinstance(row, dict) else None
    if isinstance(key, str) and key:
        return key
    return str(number)
