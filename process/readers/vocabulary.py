"""The synonyms of vocabulary.toml, ready for matching."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, NotRequired, TypedDict, cast


class _UnitEntry(TypedDict):
    factor: float
    offset: NotRequired[float]
    also: NotRequired[list[str]]


class _Vocabulary(TypedDict):
    """The tables of vocabulary.toml. An entry of `meanings` holds arguments for a `Meaning`."""

    groups: dict[str, list[str]]
    fields: dict[str, list[str]]
    meanings: dict[str, dict[str, Any]]
    values: dict[str, dict[str, list[str]]]
    zones: dict[str, int]
    units: dict[str, dict[str, _UnitEntry]]


SOURCE = files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8")
TABLES = cast(_Vocabulary, tomllib.loads(SOURCE))

_IDEOGRAPHS = "\u1100-\u11ff\u3040-\u9fff"
_WORD = re.compile(rf"[{_IDEOGRAPHS}]+|[^\W\d_{_IDEOGRAPHS}]+|\d+")
_ACCENT = re.compile("[\u0300-\u036f]")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=\b[XYZxyz])(?=(?i:nom|act|meas|soll|ist)\b)")
_UNSPACED = re.compile(rf"(?<=[{_IDEOGRAPHS}]) (?=[{_IDEOGRAPHS}])")


@lru_cache(maxsize=8192)
def fold_words(text: str) -> str:
    """Lower-case words with single spaces, and no accents or punctuation."""
    plain = _CAMEL.sub(" ", _ACCENT.sub("", unicodedata.normalize("NFKD", text))).casefold()
    return _UNSPACED.sub("", " ".join(_WORD.findall(plain)))


def spelling_key(text: str) -> str:
    """What is left to compare when spacing doesn't matter either. A lone symbol stands for itself."""
    return fold_words(text).replace(" ", "") or text.strip()


def spelling_keys(texts: Iterable[str]) -> frozenset[str]:
    return frozenset(map(spelling_key, texts))


def any_of(words: Iterable[str]) -> re.Pattern[str]:
    """A pattern that finds any of the words in folded text. Chinese, Japanese and Korean need no spaces round one."""
    patterns = []
    for word in words:
        unspaced = re.search(f"[{_IDEOGRAPHS}]", fold_words(word))
        start = "" if unspaced or word.startswith("*") else r"\b"
        end = "" if unspaced or word.endswith("*") else r"\b"
        patterns.append(start + re.escape(fold_words(word)) + end)
    return re.compile("|".join(patterns) or "(?!)")


@cache
def word_group(*names: str) -> re.Pattern[str]:
    """A pattern that finds any word of these groups of the vocabulary."""
    return any_of(word for name in names for word in TABLES["groups"][name])


@cache
def spellings(name: str) -> dict[str, str]:
    """The word that BondTrack uses, by the `spelling_key` of each of its spellings."""
    words = {}
    for word, others in TABLES["values"][name].items():
        for spelling in (word, *others):
            words[spelling_key(spelling)] = word
    return words


def parse_boolean(text: str) -> bool | None:
    """The usual spellings of yes and no; None for anything else."""
    # Spellings are compared without their punctuation, and -1 is not 1.
    if text.lstrip().startswith("-"):
        return None
    word = spellings("boolean").get(spelling_key(text))
    return None if word is None else word == "true"


_NOTHING = any_of(())
_MISSING = spelling_keys(TABLES["groups"]["missing"])


def is_missing(cell: str) -> bool:
    """Whether the cell is empty, a run of dashes, or a word such as n/a."""
    return not cell.strip("-–—/ ") or (len(cell) < 6 and cell.isprintable() and spelling_key(cell) in _MISSING)


@dataclass(frozen=True)
class Meaning:
    """What a column can hold. vocabulary.toml explains the fields.

    An `incidental` meaning only adorns a plot, so doubts about it never stop a file.
    """

    key: str
    label: str
    names: frozenset[str]
    weak: frozenset[str] = frozenset()
    words: re.Pattern[str] = _NOTHING
    prefer: tuple[str, ...] = ()
    fallback: tuple[str, ...] = ()
    never: tuple[str, ...] = ()
    numeric: bool = False
    unit: str | None = None
    range: tuple[float, float] = (-1e15, 1e15)
    likely: float | None = None
    by_unit: bool = False
    distinct: bool = False
    values: str | None = None
    dated: bool = False
    clock: bool = False
    incidental: bool = False


@cache
def known_meaning(name: str) -> Meaning:
    """The meaning of this name in the vocabulary."""
    entry = dict(TABLES["meanings"][name])
    for field, value in entry.items():
        if isinstance(value, list):
            entry[field] = tuple(value)
    entry["names"] = spelling_keys(entry["names"])
    entry["weak"] = spelling_keys(entry.get("weak", ()))
    entry["words"] = any_of(entry.get("words", ()))
    return Meaning(key=name, numeric="unit" in entry, **entry)


def known_meanings(*names: str) -> tuple[Meaning, ...]:
    return tuple(map(known_meaning, names))
