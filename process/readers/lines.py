"""A text as numbered lines. They stay in one buffer: a million strings take longer to make than to parse."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from process.readers import sizes
from process.rules.errors import Fault, Invalid, TooLarge

_LINE_END = re.compile(r"\r{0,2}\n|\r")
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t|]) *+"(?:[^"]|"")*+$')
_PIECE_CHARACTERS = 2**17
_LINES_IN_A_CELL = 50
_LF, _CR = b"\n\r"


class Lines:
    """The lines of a text, by index from 0, without the empty ones at its end.

    With `quoting`, a quoted cell with line breaks is put on one line, and empty lines keep the later numbers.
    """

    def __init__(self, text: str, *, quoting: bool = False) -> None:
        self._data = bytearray(len(text))
        starts = [np.zeros(1, np.int64)]
        with_odd_quotes = []
        count = 0
        size = 0
        for piece in _pieces(text):
            ends = np.flatnonzero(np.frombuffer(piece, np.uint8) == _LF) + 1
            if count + len(ends) > sizes.MAX_ROWS:
                raise TooLarge(f"The file has more than {sizes.MAX_ROWS:,} rows. Split it, or export at a lower rate.")
            longest = max(ends[0], (ends[1:] - ends[:-1]).max(initial=0))
            if longest > sizes.MAX_LINE_BYTES:
                raise TooLarge(f"A row is longer than {sizes.MAX_LINE_BYTES:,} bytes. Export it as a table.")
            if quoting and b'"' in piece:
                with_odd_quotes += (count + _with_odd_quotes(piece, ends)).tolist()
            starts.append(ends + size)
            self._data[size : size + len(piece)] = piece
            count += len(ends)
            size += len(piece)
        del self._data[size:]
        self._starts = np.concatenate(starts)
        # The same offsets, as a view that gives single ones faster than an array does.
        self._at = self._starts.data
        while count and self._at[count] - self._at[count - 1] == 1:
            count -= 1
        self._count = count
        self._join_quoted(with_odd_quotes)

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: int) -> str:
        return self._data[self._at[index] : self._at[index + 1] - 1].decode()

    def between(self, start: int, stop: int) -> list[str]:
        return [self[index] for index in range(max(0, start), min(stop, self._count))]

    def is_blank(self) -> bool:
        return not self._data or self._data.isspace()

    def block(self, start: int, stop: int) -> tuple[bytes, NDArray[np.intp]]:
        """The lines that are not empty, each with its line feed, and their indexes."""
        data = bytes(memoryview(self._data)[self._at[start] : self._at[stop]])
        indexes = start + np.flatnonzero(np.diff(self._starts[start : stop + 1]) > 1)
        if len(indexes) < stop - start:
            data = re.sub(rb"\n\n+", b"\n", data).lstrip(b"\n")
        return data, indexes

    def _join_quoted(self, odd: list[int]) -> None:
        """Put each quoted cell on one line. `odd` are the indexes of the lines with an odd count of quotes."""
        closed = -1
        for first, last in pairwise([*odd, -1]):
            if first == closed or not _OPEN_QUOTE.search(self[first]) or self[first].startswith("#"):
                continue
            if first == self._count - 1:
                message = "The file ends inside quotes, so it is cut short. Export it again."
                raise Invalid(faults=[Fault(message, row=first + 1)])
            if not 0 < last - first <= _LINES_IN_A_CELL or _OPEN_QUOTE.search(self[last].removeprefix('"')):
                continue
            start, stop = self._at[first], self._at[last + 1] - 1
            if stop - start <= sizes.MAX_LINE_BYTES:
                self._data[start:stop] = self._data[start:stop].replace(b"\n", b" ")
                self._starts[first + 1 : last + 1] = stop + 1
                closed = last


def _pieces(text: str) -> Iterator[bytes]:
    """The text in pieces of whole lines, so that a file past a limit is given up early."""
    start = 0
    while start < len(text):
        reach = start + _PIECE_CHARACTERS
        furthest = reach + sizes.MAX_LINE_BYTES + 3
        line_end = _LINE_END.search(text, reach, furthest)
        stop = line_end.end() if line_end else furthest
        yield _with_line_feeds(text[start:stop].encode(errors="replace"))
        start = stop


def _with_line_feeds(piece: bytes) -> bytes:
    """The piece with one line feed at the end of each line, however its lines ended."""
    if b"\r" in piece:
        codes = np.frombuffer(piece, np.uint8)
        returns = codes == _CR
        if returns[-1] or (returns[:-1] & (codes[1:] != _LF)).any():
            piece = piece.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        else:
            piece = piece.replace(b"\r", b"")
    return piece if piece.endswith(b"\n") else piece + b"\n"


def _with_odd_quotes(piece: bytes, ends: NDArray[np.intp]) -> NDArray[np.intp]:
    quotes = (np.frombuffer(piece, np.uint8) == ord('"')).view(np.uint8)
    return np.flatnonzero(np.bitwise_xor.reduceat(quotes, np.r_[0, ends[:-1]]))
