"""The kinds of argument that a URL pattern may name."""


class CodeConverter:
    """`<code:name>`: a code or serial. A tilde stands for a slash, and `process.rules.inputs.fold` reads it back."""

    regex = "[^/]+"

    def to_python(self, value: str) -> str:
        return value

    def to_url(self, value: object) -> str:
        return str(value).replace("/", "~")


class IdConverter:
    """`<id:name>`: a row's number, short enough for either database."""

    regex = "[0-9]{1,18}"

    def to_python(self, value: str) -> int:
        return int(value)

    def to_url(self, value: object) -> str:
        return str(value)
