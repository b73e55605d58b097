"""What the formatter cannot know about the templates."""

from pathlib import Path

from tests.pages import elements

TEMPLATES = Path(__file__).parents[2] / "templates"


def test_no_layout_shows_around_typed_text():
    """The class `typed` keeps a person's line breaks, so it would show the template's too.

    djLint breaks inside every `<dd>`, and inside a `<td>` or `<p>` that grows too long. Put the class on a `<span>`.
    """
    typed = []
    for path in TEMPLATES.rglob("*.html"):
        for element in elements(path.read_text(encoding="utf-8"), ".typed"):
            typed.append((path.name, element.get_text()))
    assert ("finding.html", "{{ nonconformance.description }}") in typed
    assert [(name, content) for name, content in typed if "\n" in content] == []
