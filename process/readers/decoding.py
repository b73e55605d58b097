"""Bytes to text."""

import codecs
import re
import unicodedata
from functools import cache

from process.readers.vocabulary import SOURCE
from process.rules.errors import Invalid

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {
    "cp1252": "Windows-1252",
    "gb18030": "GBK",
    "cp932": "Shift-JIS",
    "cp1251": "Windows-1251",
    "cp949": "Windows-949",
    "cp1250": "Windows-1250",
    "cp950": "Big5",
}
_OTHER_FORMATS = {b"%PDF": "a PDF", b"\x89PNG": "a picture", b"\xff\xd8\xff": "a picture", b"\x1f\x8b": "compressed"}
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")
_SAMPLE_BYTES = 65_536


def decode(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be inferred."""
    for start, what in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise Invalid(f"The file is {what}, not a table. Export the data as CSV, text or a workbook.")
    encoding = encoding or _marked_encoding(data)
    notes = []
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError:
        if encoding and encoding != "utf-8":
            message = f"The file is not valid {encoding}: it is cut short, or in another encoding."
            raise Invalid(message, field="encoding") from None
        text, note = _decode_legacy(data)
        notes.append(note)
    except (LookupError, ValueError):
        raise Invalid(f"“{encoding}” is not an encoding. Try utf-8, cp1252, gbk or cp932.", field="encoding") from None
    # Loggers pad their last block with NULs, and DOS programs end with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text or "\x02" in text or len(_CONTROL.findall(text[:_SAMPLE_BYTES])) > 8:
        raise Invalid("The file is binary or damaged, not a table. Export the data as CSV, text or a workbook.")
    return text, notes


def _marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte order mark gives, or that a NUL in every other byte does."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > max(len(data[:2000]) / 8, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_legacy(data: bytes) -> tuple[str, str]:
    """The text of bytes that are not valid UTF-8, and a note on how they were read."""
    telling_lines = [line for line in data[: 16 * _SAMPLE_BYTES].splitlines() if not line.isascii()]
    sample = b"\n".join(telling_lines)[:_SAMPLE_BYTES]
    as_utf8 = sample.decode("utf-8", "replace")
    sound = len(re.findall("[^\x00-\x7f\ufffd]", as_utf8))
    damaged = as_utf8.count("\ufffd")
    if damaged and sound >= 4 * damaged:
        return data.decode("utf-8", "replace"), "Read as UTF-8. Some bytes are damaged, and show as �."
    page = _code_page(sample)
    note = f"Assumed the {_CODE_PAGES[page]} encoding. If names look wrong, choose another."
    return data.decode(page, "replace"), note


def _code_page(sample: bytes) -> str:
    """The page in which most known words appear. Statistics of letters are unreliable on a few headers."""
    hits = {}
    for page in _CODE_PAGES:
        try:
            text = codecs.getincrementaldecoder(page)().decode(sample)
        except UnicodeError:
            continue
        text = unicodedata.normalize("NFKC", text).lower()
        hits[page] = sum(word in text for word in _known_words())
    best = max(hits, key=hits.__getitem__, default="cp1252")
    # Western text has an accent here and there; other scripts have runs of high bytes.
    if hits.get(best) or not re.search(rb"[\x80-\xff]{3}", sample):
        return best
    from charset_normalizer import from_bytes

    # Korean and Big5 overlap common Chinese byte for byte, so they are taken only on a known word.
    pages = [page for page in hits if page not in ("cp949", "cp950")]
    if not pages:
        return best
    guess = from_bytes(sample, cp_isolation=pages).best()
    return guess.encoding if guess and guess.encoding in _CODE_PAGES else best


@cache
def _known_words() -> frozenset[str]:
    """The vocabulary's words that are not ASCII, and so depend on the code page."""
    words = re.findall(r'"\*?([^"*\n]{2,})\*?"', unicodedata.normalize("NFKC", SOURCE).lower())
    return frozenset(word for word in words if not word.isascii())
