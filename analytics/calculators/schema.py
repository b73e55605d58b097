"""A calculator's query and answer, for the OpenAPI document."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter

from analytics.calculators.calculator import Calculator, Input
from process.web.replies import dataclass_reply


def parameters(calculator: Calculator) -> list[OpenApiParameter]:
    return [
        OpenApiParameter(
            each.name, _shape(each), required=each.required and not section.optional, description=each.label
        )
        for section in calculator.sections
        for each in section.inputs
    ]


def reply(answer: Any) -> Any:
    return dataclass_reply(answer, "Calculator")


def _shape(entry: Input) -> dict[str, Any]:
    if allowed := entry.allowed:
        return {"type": "number", "minimum": allowed.low, "maximum": allowed.high} | (
            {"exclusiveMaximum": True} if allowed.excludes_high else {}
        )
    return {"type": "string"} | ({"enum": list(filter(None, entry.options))} if entry.options else {})
