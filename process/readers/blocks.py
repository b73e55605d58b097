"""Many lines of plain numbers at once. Whatever is not plain is left to be read cell by cell.

Lines that hold only numbers are respelled as one JSON array, which orjson parses six times as fast as NumPy
parses text. Lines that hold other cells too go to NumPy.
"""

import struct
from contextlib import suppress
from functools import cache

import numpy as np
import orjson
from numpy.typing import NDArray

from process.readers.numbers import STORED_POINT

Floats = NDArray[np.float64]
Codes = NDArray[np.uint8]

_MARGIN = b"\n" * 4
_NUMERALS = b"0123456789+-eE " + STORED_POINT.encode()


def parse_numbers(data: bytes, separator: str, mark: str, cells: int, filled: int) -> Floats | None:
    """A row for each line, if each has `filled` numbers and then empty cells up to `cells`."""
    if not separator.isascii() or separator == mark:
        return None
    grouping = "," if mark == "." else "."
    all_quoted = data[: data.index(b"\n")].count(b'"') == 2 * filled
    if grouping.encode() in data and (grouping != separator or all_quoted):
        codes = _codes(data)
        found = codes == ord(grouping)
        if grouping == separator:
            found[1:] &= (codes[:-1] != ord('"')) & (codes[:-1] != ord(separator))
        data = _without_grouping(codes, np.flatnonzero(found), grouping, mark) or data
    if separator.isspace() and separator != "\t":
        data, separator = _with_semicolons(data, cells), ";"
    elif cells > filled:
        data = data.replace(separator.encode() * (cells - filled) + b"\n", b"\n")
    # What is left without the numbers must be the same separators, and pairs of quotes, in every line.
    frame = data.translate(None, _NUMERALS + mark.encode())
    first = frame[: frame.find(b"\n") + 1]
    count = len(frame) // max(len(first), 1)
    if first.replace(b'""', b"") != separator.encode() * (filled - 1) + b"\n" or frame != first * count:
        return None
    numbers = _json_array(data[:-1].translate(_respelling(separator, mark)))
    if numbers is None or len(numbers) != count * filled:
        return None
    return np.frombuffer(struct.pack(f"{len(numbers)}d", *numbers)).reshape(count, filled)


@cache
def _respelling(separator: str, mark: str) -> bytes:
    """A table for `translate` that makes a number's mark a point, and what ends a cell a comma."""
    return bytes.maketrans(f'\n{separator}{mark}{STORED_POINT}"'.encode(), b",,.. ")


def _json_array(body: bytes) -> list[float] | None:
    """The numbers between commas, if JSON can read them."""
    with suppress(orjson.JSONDecodeError):
        return orjson.loads(b"[%b]" % body)
    with suppress(orjson.JSONDecodeError):
        return orjson.loads(_with_leading_zeros(body))
    return None


def _with_leading_zeros(body: bytes) -> bytes:
    """The numbers as a JSON array, with 0.5 for .5, which JSON lacks."""
    return (b"[ %b]" % body).replace(b",.", b",0.").replace(b"-.", b"-0.").replace(b" .", b" 0.")


def parse_columns(data: bytes, separator: str, mark: str, columns: list[int], cells: int) -> Floats | None:
    """The numbers in these columns, a row for each line; None unless the lines have `cells` cells each."""
    grouping = "," if mark == "." else "."
    if grouping.encode() in data and (grouping != separator or b'"' in data):
        codes = _codes(data)
        found = codes == ord(grouping)
        if grouping == separator:
            found &= _in_quotes(codes)
        data = _without_grouping(codes, np.flatnonzero(found), grouping, mark) or data
    if mark == "," == separator:
        codes = _codes(data.replace(b"\t", b" "))
        codes[(codes == ord(",")) & ~_in_quotes(codes)] = ord("\t")
        data, separator = _data(codes), "\t"
    elif separator.isspace() and separator != "\t":
        data, separator = _with_semicolons(data, cells), ";"
    lines = data[:-1].decode().replace(mark, ".").replace(STORED_POINT, ".").split("\n")
    if not data or data.count(separator.encode()) != (cells - 1) * len(lines):
        return None
    try:
        values = np.loadtxt(lines, delimiter=separator, usecols=columns, comments=None, quotechar='"', ndmin=2)
    except ValueError:
        return None
    return values if len(values) == len(lines) else None


def _codes(data: bytes) -> Codes:
    """The bytes as an array that can be changed, with a margin so that a look past either end stays inside."""
    return np.frombuffer(bytearray(_MARGIN + data + _MARGIN), np.uint8)


def _data(codes: Codes) -> bytes:
    return codes[len(_MARGIN) : -len(_MARGIN)].tobytes()


def _in_quotes(codes: Codes) -> NDArray[np.bool_]:
    return np.logical_xor.accumulate(codes == ord('"'))


def _with_semicolons(data: bytes, cells: int) -> bytes:
    """Padded lines with a separator after each cell but the last; empty unless each line has `cells` cells."""
    codes = np.frombuffer(bytearray(data), np.uint8)
    line_ends = codes == ord("\n")
    blank = line_ends | (codes == ord(" "))
    after = np.flatnonzero(blank[1:] & ~blank[:-1]) + 1
    ends = np.flatnonzero(line_ends)
    if len(after) != cells * len(ends):
        return b""
    rows = after.reshape(-1, cells)
    if (rows[:, -1] > ends).any() or (rows[1:, 0] <= ends[:-1]).any():
        return b""
    codes[rows[:, :-1]] = ord(";")
    return codes.tobytes()


def _without_grouping(codes: Codes, at: NDArray[np.intp], grouping: str, mark: str) -> bytes | None:
    """Drop each thousands separator that stands where one can. Any other spoils its cell, so that it isn't misread."""
    if not at.size:
        return None
    digit = codes - ord("0") < 10
    # Each array is offset, so that its entry for `at - 4` says what stands around the separator.
    back, size = at - 4, len(codes) - 8
    near = {step: digit[4 + step : 4 + step + size] for step in range(-3, 5)}
    # The count of digits just before the separator, up to three, and the byte before those.
    leading = (near[-2].view(np.uint8) + (near[-2] & near[-3]) + 1).take(back)
    before = codes.take(at - leading - 1)
    # Exactly three digits follow it.
    sound = (near[-1] & near[1] & near[2] & near[3] & ~near[4]).take(back)
    # At most three come before it, and they are not decimals.
    sound &= (before - ord("0") >= 10) & (before != ord(mark))
    # A later group has all three, and the first does not start with a zero.
    sound &= np.where(before == ord(grouping), leading == 3, codes.take(at - leading) != ord("0"))
    codes[at] = np.where(sound, np.uint8(0), np.uint8(ord("?")))
    return _data(codes).replace(b"\x00", b"")
