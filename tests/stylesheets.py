"""Formats the stylesheets with cssbeautifier, which has no way of its own to check them.

`python -m tests.stylesheets` rewrites them. With `--check` it only names those that would change, and fails.
"""

import sys
from argparse import ArgumentParser
from pathlib import Path

import cssbeautifier

STATIC = Path(__file__).parent.parent / "bondtrack" / "static"


def formatted(css: str) -> str:
    """The stylesheet with one selector or declaration on a line."""
    options = cssbeautifier.default_options()
    options.indent_size = 2
    options.end_with_newline = True
    options.space_around_combinator = True
    return cssbeautifier.beautify(css, options)


def main() -> int:
    parser = ArgumentParser(description="Format the stylesheets")
    parser.add_argument("--check", action="store_true", help="change nothing, and fail if a file would change")
    only_check = parser.parse_args().check

    status = 0
    for path in sorted(STATIC.rglob("*.css")):
        css = path.read_text(encoding="utf-8")
        wanted = formatted(css)
        if css == wanted:
            continue
        if only_check:
            print(f"{path} is not formatted. Run `make format`.")
            status = 1
        else:
            path.write_text(wanted, encoding="utf-8")
    return status


if __name__ == "__main__":
    sys.exit(main())
