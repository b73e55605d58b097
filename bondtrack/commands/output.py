"""How commands print their results."""

import json
from collections.abc import Iterable, Sequence


def print_json(result: object) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print aligned columns, with a dash for None."""
    lines = [list(header)]
    for row in rows:
        lines.append(["-" if cell is None else str(cell) for cell in row])
    widths = [max(len(cell) for cell in column) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())
