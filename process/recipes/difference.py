"""How a recipe's file differs from a version, entry by entry. No Django."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any

from process.recipes.definition import Definition, TomlTable
from process.recipes.exchange import as_data


@dataclass(frozen=True)
class RecipeChange:
    """One entry of a recipe that differs between two texts."""

    place: str
    before: Annotated[str | None, "Null where it is absent, or at its default."]
    after: str | None


def difference(before: Definition | None, after: TomlTable) -> list[RecipeChange]:
    """The entries that differ. With no version `before`, every entry is new."""
    old = as_data(before) if before else None
    return list(_changes((), old, after))


def _changes(path: tuple[str, ...], before: Any, after: Any) -> Iterator[RecipeChange]:
    place = ".".join(path)
    old_text, new_text = _as_text(before), _as_text(after)
    if old_text != new_text:
        yield RecipeChange(place, old_text, new_text)
    old, new = _entries(before), _entries(after)
    if isinstance(before, list) and _is_reordered(list(old), list(new)):
        yield RecipeChange(f"{place} (order)", ", ".join(old), ", ".join(new))
    for key in old | new:
        yield from _changes((*path, key), old.get(key), new.get(key))


def _is_reordered(old_keys: list[str], new_keys: list[str]) -> bool:
    """Whether anything happened to a list but removing rows and adding rows at its end."""
    kept = [key for key in old_keys if key in new_keys]
    added = [key for key in new_keys if key not in old_keys]
    return new_keys != kept + added


def _entries(value: Any) -> TomlTable:
    """A table's entries, or a list's tables by their keys, so that moving one changes only the order.

    Tables that have no distinct keys are numbered from 1. A plain value has no entries.
    """
    if isinstance(value, dict):
        return value
    if not isinstance(value, list) or not any(isinstance(item, dict) for item in value):
        return {}
    keyed = {item["key"]: item for item in value if "key" in item}
    if len(keyed) == len(value):
        return keyed
    return {str(number): item for number, item in enumerate(value, 1)}


def _as_text(value: Any) -> str | None:
    """A plain value, or a list of them, as text. None for what is empty, or has entries of its own."""
    if value in (None, "", [], {}) or _entries(value):
        return None
    if isinstance(value, list):
        return ", ".join(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    return str(value)
