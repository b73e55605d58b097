"""Pieces of plain SQL that SQLite and PostgreSQL read alike."""


def quote(name: str) -> str:
    """The name of one of our own tables or columns, which has no quotation mark in it, as SQL."""
    return f'"{name}"'


def placeholders(count: int) -> str:
    """`%s, %s, %s` for three parameters."""
    return ", ".join(["%s"] * count)
