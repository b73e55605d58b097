"""The OpenAPI document: what all routes share is added here, and lists describe themselves."""

import re
from http import HTTPStatus
from typing import Any, cast

from django.urls import resolve
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers

from process.rules.inputs import LARGEST_NUMBER
from process.rules.roles import May
from process.web.documents import ProblemDocument
from process.web.idempotency import KEY_LENGTH
from process.web.listing import LARGEST_OFFSET, LARGEST_PAGE, PAGE_SIZE, Listing
from process.web.problems import MEDIA_TYPE
from process.web.replies import document_reply, page_reply
from process.web.serializers import Body, Number, Reason, Text, WholeNumber
from process.web.shapes import OpenApiPart

_PROBLEMS = {
    400: "Bad input. `errors` names each field, pad and row.",
    401: "There is no valid token.",
    403: "The role or the token does not allow it.",
    404: "There is no such object, or it is outside the token's fleets.",
    409: "A gate, or what is already stored, stands against it.",
    411: "The body was sent in chunks. Send it with a Content-Length.",
    413: "The request or its answer would pass a size limit.",
    415: "The body has the wrong media type.",
    429: "Too many wrong passwords.",
    500: "BondTrack failed, and its log says why.",
    503: "The database did not answer. Send it again.",
    507: "The server has no space left, so nothing was stored.",
}
_OF_READS = (400, 401, 403, 404, 500, 503)
_OF_WRITES = (*_OF_READS, 409, 411, 413, 415, 507)
_REPLAYED = {"description": "`true` where a key repeats its first answer.", "schema": {"type": "string"}}


def _list_parameters(listing: Listing) -> list[OpenApiParameter]:
    sorts = []
    for key in listing.sortable():
        sorts += [key, f"-{key}"]
    described = {
        "q": OpenApiParameter("q", str, description="Text to search for."),
        "since": OpenApiParameter("since", str, description="A date or an ISO 8601 time."),
        "until": OpenApiParameter("until", str, description="A date, which is included, or an ISO 8601 time."),
        "sort": OpenApiParameter("sort", str, enum=sorts, description="A minus sign sorts in descending order."),
    }
    for column in listing.columns:
        if column.filter and column.key not in described:
            described[column.key] = OpenApiParameter(column.key, column.type, enum=list(column.choices) or None)
    return [
        *(described[name] for name in listing.parameters()),
        OpenApiParameter("limit", {"type": "integer", "minimum": 1, "maximum": LARGEST_PAGE, "default": PAGE_SIZE}),
        OpenApiParameter("offset", {"type": "integer", "minimum": 0, "maximum": LARGEST_OFFSET, "default": 0}),
    ]


class Schema(AutoSchema):
    """Describes an `Endpoint`: its roles, its listing's parameters, its idempotency key and its problems."""

    view: Any  # an `Endpoint`

    def _listing(self) -> Listing | None:
        return getattr(self.view, "listing", None) if self.method == "GET" else None

    def get_operation_id(self) -> str:
        """The operation's public id, from the URL's name: `api-fleet` and GET give `get_fleet`."""
        example = re.sub(r"\{\w+\}", "1", self.path)
        url_name = resolve(example).url_name or ""
        subject = url_name.removeprefix("api-").replace("-", "_")
        return f"{self.method.lower()}_{subject}"

    def get_override_parameters(self) -> list[Any]:
        if listing := self._listing():
            return _list_parameters(listing)
        if self.method == "GET":
            return []
        shape = {"type": "string", "minLength": 1, "maxLength": KEY_LENGTH}
        meaning = "The same key and body repeat the first answer. The same key with another body is a 409."
        return [OpenApiParameter("Idempotency-Key", shape, OpenApiParameter.HEADER, description=meaning)]

    def get_response_serializers(self) -> Any:
        listing = self._listing()
        return page_reply(cast(Any, type(listing))) if listing else super().get_response_serializers()

    def _is_list_view(self, serializer: Any = None) -> bool:
        return getattr(serializer, "many", False)

    def get_description(self) -> str:  # type: ignore[override]
        needs = self.view.read_permission if self.method == "GET" else self.view.permission
        terms = []
        if needs is not May.READ:
            terms.append(f"Needs the {' or '.join(needs.roles)} role.")
        if not self.view.fleet_aware:
            terms.append("A token that is limited to fleets is refused.")
        return f"{super().get_description()}\n\n{' '.join(terms)}".strip()

    def _get_serializer_name(self, serializer: Any, direction: Any, bypass_extensions: bool = False) -> str:
        """A schema's name, without our suffix for what its class is for. Generated clients name classes by it."""
        name = super()._get_serializer_name(serializer, direction, bypass_extensions)
        return name.removeprefix("Patched").removesuffix("Reply")

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Any:
        schema = super()._map_basic_serializer(serializer, direction)
        if not type(serializer).__doc__:
            schema.pop("description", None)  # A base class's is for us, not for clients.
        if isinstance(serializer, Reason):
            # The library takes every PATCH to be partial. One that needs a reason is not.
            schema["required"] = sorted(name for name, field in serializer.fields.items() if field.required)
        if isinstance(serializer, Body):
            schema["additionalProperties"] = serializer.takes_others
        return schema

    def _map_serializer_field(self, field: Any, direction: Any, bypass_extensions: bool = False) -> Any:
        schema = super()._map_serializer_field(field, direction, bypass_extensions)
        if isinstance(field, Text) and not field.allow_blank:
            schema["minLength"] = 1
        if isinstance(field, Number | WholeNumber):
            schema = {"minimum": -LARGEST_NUMBER, "maximum": LARGEST_NUMBER, **schema}
        if isinstance(field, serializers.ChoiceField):
            schema.pop("x-spec-enum-id", None)
            if direction == "response":
                # A generated client fails on a value outside an `enum`, so no release could ever add one.
                words = [word for word in schema.pop("enum") if word is not None]
                meaning = f"One of: {', '.join(words)}. Later releases may add more."
                schema |= {"x-extensible-enum": words, "description": f"{field.help_text or ''} {meaning}".strip()}
        return schema

    def _get_response_bodies(self, direction: Any = "response") -> Any:
        answers = super()._get_response_bodies(direction)
        for status, answer in answers.items():
            answer["description"] = answer["description"] or HTTPStatus(int(status)).phrase
            if self.method != "GET" and status.startswith("2"):
                answer.setdefault("headers", {})["Idempotent-Replayed"] = _REPLAYED
        self.resolve_serializer(document_reply(ProblemDocument)(), "response")
        usual_problems = _OF_READS if self.method == "GET" else _OF_WRITES
        for status in (*usual_problems, *self.view.other_problems):
            answers.setdefault(str(status), {"$ref": f"#/components/responses/Problem{status}"})
        return dict(sorted(answers.items()))


def add_problems(result: OpenApiPart, **_: Any) -> OpenApiPart:
    """Add the error answers, to which every operation refers. It is a postprocessing hook."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    result["components"]["responses"] = {
        f"Problem{status}": {"description": meaning, "content": content} for status, meaning in _PROBLEMS.items()
    }
    return result
