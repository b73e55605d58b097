"""Reading a draft's text, which may be incomplete or wrong, for its faults and for the editor. No Django."""

from dataclasses import dataclass

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from process.recipes.definition import Definition, Relative, TomlTable
from process.recipes.exchange import as_data
from process.recipes.files import load_toml, validate
from process.rules.errors import Fault, Invalid

# Pydantic's types of error that leave every table, list and value of the type that it should be.
_INCOMPLETE = {
    "missing",
    "too_short",
    "string_too_short",
    "string_too_long",
    "string_pattern_mismatch",
    "greater_than",
    "greater_than_equal",
    "less_than_equal",
}


@dataclass(frozen=True)
class DraftReview:
    """What a draft's text amounts to.

    `data` is None unless the text has a recipe's shape, and `definition` unless it also has no fault.
    """

    faults: list[Fault]
    data: TomlTable | None = None
    definition: Definition | None = None


def review(text: str) -> DraftReview:
    """Read any text as far as it can be read as a recipe. Never refuses."""
    try:
        data = load_toml(text)
    except Invalid as refusal:
        return DraftReview(refusal.faults)
    try:
        definition = validate(data)
    except Invalid as refusal:
        return DraftReview(refusal.faults, data if _has_shape(data) else None)
    return DraftReview([], as_data(definition), definition)


def _has_shape(data: TomlTable) -> bool:
    """Whether every entry has the right type, so that the editor's forms can show it, however wrong its value."""
    try:
        Definition.model_validate(data)
    except ValidationError as error:
        return all(_keeps_shape(details) for details in error.errors())
    return True


def _keeps_shape(details: ErrorDetails) -> bool:
    if details["loc"][-1] == Relative.__name__:
        return True  # a plain bound that is out of range is also tried as a table
    if details["type"] == "literal_error":
        return isinstance(details["input"], str)
    return details["type"] in _INCOMPLETE
