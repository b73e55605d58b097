"""Reading a page as a person does: by its elements, and without the menu and markup that every page has."""

from bs4 import BeautifulSoup


def _parsed(page):
    """`page` is a response, or HTML."""
    return BeautifulSoup(getattr(page, "content", page), "html.parser")


def _words(element):
    return " ".join(element.get_text().split())


def elements(page, selector):
    """The elements that a CSS selector finds."""
    return _parsed(page).select(selector)


def texts(page, selector):
    """The text of each element that a CSS selector finds, with single spaces."""
    return [_words(element) for element in elements(page, selector)]


def text(page, selector="main"):
    """The text of the one element that a CSS selector finds, with single spaces. It fails on none or several."""
    found = texts(page, selector)
    assert len(found) == 1, f"{selector!r} finds {len(found)} elements"
    return found[0]


def rows(page, table="main table"):
    """The text of each cell of each row in the bodies of the tables that a CSS selector finds."""
    return [[_words(cell) for cell in row.select("th, td")] for row in elements(page, f"{table} tbody tr")]
