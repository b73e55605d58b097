"""Printing figures as Markdown tables."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One line of a table: what was measured, its figures by heading, and whether its target was met."""

    name: str
    cells: dict
    met: bool = True


def show(title, rows):
    """Prints a table, and gives whether every target was met."""
    rows = list(rows)
    headings = list(dict.fromkeys(heading for row in rows for heading in row.cells))
    lines = [["", *headings, ""]]
    for row in rows:
        figures = [str(row.cells.get(heading, "")) for heading in headings]
        lines.append([row.name, *figures, "" if row.met else "MISSED"])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    print(f"\n## {title}\n")
    for line in lines:
        padded = [cell.ljust(width) for cell, width in zip(line, widths, strict=True)]
        print(f"| {' | '.join(padded)} |", flush=True)
    return all(row.met for row in rows)
