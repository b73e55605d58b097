"""A calculator's query and answer, for the OpenAPI document."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter

from analytics.calculators.calculator import Calculator, Input
from process.web.replies import dataclass_reply


def query_parameters(calculator: Calculator) -> list[OpenApiParameter]:
    """A parameter for each of a calculator's inputs."""
    parameters = []
    for section in calculator.sections:
        for each in section.inputs:
            is_required = each.required and not section.optional
            parameters.append(OpenApiParameter(each.name, _schema(each), required=is_required, description=each.label))
    return parameters


def answer_reply(answer: Any) -> Any:
    """The serializer class that describes an answer's dataclass. Its schema's name starts with `Calculator`."""
    return dataclass_reply(answer, "Calculator")


def _schema(entry: Input) -> dict[str, object]:
    """The JSON schema of what an input takes."""
    schema: dict[str, object]
    if entry.allowed:
        schema = {"type": "number", "minimum": entry.allowed.low, "maximum": entry.allowed.high}
        if entry.allowed.excludes_high:
            schema["exclusiveMaximum"] = True
    else:
        schema = {"type": "string"}
        if entry.options:
            schema["enum"] = [value for value in entry.options if value]
    return schema
