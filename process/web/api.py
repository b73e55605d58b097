"""The base of every API route: roles, token limits, idempotency and JSON."""

import json
from collections.abc import Callable, Collection, Sequence
from typing import Any, ClassVar, TypeVar

import orjson
from django.conf import settings
from django.db.models import Model, QuerySet
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import BaseParser
from rest_framework.permissions import SAFE_METHODS
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer
from rest_framework.views import APIView

from process.ledger.coded import find
from process.rules.errors import Forbidden, Invalid, TooLarge
from process.rules.roles import May, require
from process.web.idempotency import once, request_fingerprint
from process.web.serializers import one_or_many

Row = TypeVar("Row", bound=Model)
Rows = TypeVar("Rows", bound=QuerySet[Model, Any])


class JSONRenderer(BaseRenderer):
    media_type = "application/json"
    format = "json"
    charset = None

    def render(self, data: Any, accepted_media_type: Any = None, renderer_context: Any = None) -> bytes:
        return b"" if data is None else orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY)


class JSONParser(BaseParser):
    """Lets `NaN` and `1e999` through as floats, so that the refusal can name their field and pad."""

    media_type = "application/json"

    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        body = stream.read(settings.DATA_UPLOAD_MAX_MEMORY_SIZE + 1)
        if len(body) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            raise TooLarge(f"The request is over the limit of {settings.DATA_UPLOAD_MAX_MEMORY_SIZE // 2**20} MB.")
        try:
            return json.loads(body, object_pairs_hook=_without_repeats)
        except Invalid:
            raise
        except (ValueError, RecursionError) as error:
            raise Invalid(f"The body is not JSON: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for name, value in pairs:
        if name in members:
            raise Invalid("Is given twice in one object.", field=name[:80])
        members[name] = value
    return members


class AnyAccept(DefaultContentNegotiation):
    """Each route has one way to answer, so `Accept` and `?format=` are not DRF's to judge."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class Endpoint(APIView):
    """`permission` is what a write needs. The service checks it again; this refuses before the body is read.

    A token limited to fleets is refused unless the route sets `fleet_aware`, and so promises to pass
    everything that it reads through `visible`. `shown_once` names secrets that a repeated answer leaves out.
    `other_problems` are the error statuses that this route gives beyond those of every read or write.
    """

    permission: ClassVar[May | None] = None
    read_permission: ClassVar[May] = May.READ
    fleet_aware: ClassVar[bool] = False
    shown_once: ClassVar[tuple[str, ...]] = ()
    other_problems: ClassVar[tuple[int, ...]] = ()
    renderer_classes = [JSONRenderer]
    parser_classes: Sequence[type[BaseParser]] = [JSONParser]
    content_negotiation_class = AnyAccept
    metadata_class = None

    @property
    def actor(self) -> Any:
        return self.request.user

    @property
    def fleet_keys(self) -> list[str] | None:
        """The folded codes of the fleets that this request may see, or None for all."""
        return getattr(self.request.auth, "fleets", None)

    def visible(self, rows: Rows, fleet: str = "fleet") -> Rows:
        """`fleet` is the path from these rows to their fleet, and empty for fleets themselves."""
        keys = self.fleet_keys
        return rows if keys is None else rows.filter(**{f"{fleet}__key__in".lstrip("_"): keys})

    def find_visible(self, model: type[Row], code: str, fleet: str = "fleet", related: tuple[str, ...] = ()) -> Row:
        """The row with this code, among the `visible` ones. `related` is as for `select_related`."""
        if self.fleet_keys is None:
            return find(model, code, related=related)
        return find(self.visible(model._default_manager.all(), fleet), code, related=related)

    def require_every_fleet(self) -> None:
        if self.fleet_keys is not None:
            raise Forbidden("This token is limited to fleets, and this request is not about one of them.")

    def refuse_other_parameters(self, *known: str, repeatable: Collection[str] = ()) -> None:
        for name, values in self.request.query_params.lists():
            if name not in known:
                raise Invalid(f"Unknown parameter. Known: {', '.join(known)}.", field=name[:80])
            if len(values) > 1 and name not in repeatable:
                raise Invalid("Is given twice.", field=name)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        method = (request.method or "").lower()
        if not self.fleet_aware:
            self.require_every_fleet()
        require(request.user, self.read_permission)
        if request.method in SAFE_METHODS or method not in self.http_method_names or not hasattr(self, method):
            return
        if self.permission is None:
            raise TypeError(f"{type(self).__name__} takes writes, so it must name their permission.")
        require(request.user, self.permission)
        if self.permission is not May.READ and getattr(request.auth, "read_only", False):
            raise Forbidden("This token is read-only.")
        if (key := request.headers.get("Idempotency-Key")) is not None:
            setattr(self, method, self._once(key, getattr(self, method)))

    def _once(self, key: str, handler: Callable[..., Response]) -> Callable[..., Response]:
        def handle(request: Request, *args: Any, **kwargs: Any) -> Response:
            first: list[Response] = []

            def act() -> dict[str, Any]:
                first.append(response := handler(request, *args, **kwargs))
                kept = {**response.data, **dict.fromkeys(self.shown_once)} if self.shown_once else response.data
                return {"status": response.status_code, "data": kept}

            asked = request_fingerprint(f"{request.method} {request.get_full_path()} {self.fleet_keys}", request.data)
            answer, repeated = once(user=request.user, key=key, request=asked, act=act)
            return Response(**answer, headers={"Idempotent-Replayed": "true"}) if repeated else first[0]

        return handle

    def body(self, shape: type[Serializer[Any]], *, partial: bool = False) -> dict[str, Any]:
        serializer = shape(data=self.request.data, partial=partial)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)

    def bodies(self, shape: type[Serializer[Any]], *, most: int) -> list[dict[str, Any]]:
        """For a route that takes one object or a list of them."""
        if not isinstance(self.request.data, list):
            return [self.body(shape)]
        serializer = shape(data=one_or_many(self.request.data, most=most), many=True)
        serializer.is_valid(raise_exception=True)
        return list(serializer.validated_data)
