"""Puts examples.toml into the OpenAPI document. The tests send each example, so none can go out of date."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from process.web.shapes import OpenApiPart


def add_examples(result: OpenApiPart, **_: Any) -> OpenApiPart:
    """Give the document's parameters, bodies and schemas their examples. It is a postprocessing hook."""
    examples = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    for path, operations in result["paths"].items():
        in_path = {name: examples["path"].get(kind, {}) for name, kind in path_parameters(path).items()}
        for operation in operations.values():
            name = operation["operationId"]
            _add_to_parameters(operation, in_path, examples["query"].get(name, {}))
            if name in examples["body"]:
                for content in operation["requestBody"]["content"].values():
                    content["example"] = examples["body"][name]
    for name, schema in result["components"]["schemas"].items():
        if name in examples["answer"]:
            schema["example"] = json.loads(examples["answer"][name])
    return result


def _add_to_parameters(operation: OpenApiPart, in_path: dict[str, OpenApiPart], in_query: dict[str, object]) -> None:
    for parameter in operation.get("parameters", ()):
        name = parameter["name"]
        if parameter["in"] == "path":
            parameter |= in_path[name]
            if isinstance(parameter.get("example"), int):
                parameter["schema"] = {"type": "integer", "minimum": 0}
        elif name in in_query:
            parameter["example"] = in_query[name]


def path_parameters(path: str) -> dict[str, str]:
    """Each parameter's name, and the part of the path before it, which says what kind of thing it names."""
    return {name: before.strip("{}") for before, name in re.findall(r"([^/]+)/(?=\{(\w+)\})", path)}
