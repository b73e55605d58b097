"""Pieces of plain SQL that SQLite and PostgreSQL read alike."""


def quote(name: str) -> str:
    """A table's or column's name as SQL. It must have no quotation mark in it."""
    return f'"{name}"'


def placeholders(count: int) -> str:
    """The SQL that stands for parameters: `%s, %s, %s` for three parameters."""
    return ", ".join(["%s"] * count)
