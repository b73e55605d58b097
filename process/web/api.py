"""The base of every API route: roles, token limits, idempotency and JSON."""

import json
from collections.abc import Callable, Collection, Sequence
from functools import cache
from typing import Any, ClassVar, TypedDict, TypeVar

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
from process.web.shapes import BodyValues

Row = TypeVar("Row", bound=Model)
Rows = TypeVar("Rows", bound=QuerySet[Model, Any])


class _StoredAnswer(TypedDict):
    """What is kept of an answer, to repeat it for the same idempotency key."""

    status: int
    data: Any


class JSONRenderer(BaseRenderer):
    """Writes an answer with orjson, which also takes dates, enums and NumPy's values."""

    media_type = "application/json"
    format = "json"
    charset = None

    def render(self, data: Any, accepted_media_type: Any = None, renderer_context: Any = None) -> bytes:
        return b"" if data is None else orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY)


class JSONParser(BaseParser):
    """Reads a JSON body of a limited size, in which no member is given twice.

    It lets `NaN` and `1e999` through as floats, so that the refusal can name their field and pad.
    """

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
    """Content negotiation that ignores `Accept` and `?format=`, because each route has one way to answer."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


@cache
def _checker(shape: Any, partial: bool) -> Serializer[Any]:
    """One serializer for every request of a shape. Checking keeps no state in it, and building it costs more."""
    return shape(partial=partial)


class Endpoint(APIView):
    """An API route.

    `permission` is what a write needs. The service checks it again; this refuses before the body is read.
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
        """The rows that this request may see. `fleet` is the path to their fleet, and empty for fleets themselves."""
        keys = self.fleet_keys
        if keys is None:
            return rows
        lookup = f"{fleet}__key__in" if fleet else "key__in"
        return rows.filter(**{lookup: keys})

    def find_visible(self, model: type[Row], code: str, fleet: str = "fleet", related: tuple[str, ...] = ()) -> Row:
        """The row with this code, among the `visible` ones. `related` is as for `select_related`."""
        if self.fleet_keys is None:
            return find(model, code, related=related)
        return find(self.visible(model._default_manager.all(), fleet), code, related=related)

    def require_every_fleet(self) -> None:
        """Refuse a token that is limited to fleets."""
        if self.fleet_keys is not None:
            raise Forbidden("This token is limited to fleets, and this request is not about one of them.")

    def refuse_other_parameters(self, *known: str, repeatable: Collection[str] = ()) -> None:
        """Refuse a query parameter that is not `known`, or that is given twice and not `repeatable`."""
        for name, values in self.request.query_params.lists():
            if name not in known:
                raise Invalid(f"Unknown parameter. Known: {', '.join(known)}.", field=name[:80])
            if len(values) > 1 and name not in repeatable:
                raise Invalid("Is given twice.", field=name)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        """Check the role and the token's limits before the handler runs, and make a write with a key act once."""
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
        key = request.headers.get("Idempotency-Key")
        if key is not None:
            setattr(self, method, self._once(key, getattr(self, method)))

    def _once(self, key: str, handler: Callable[..., Response]) -> Callable[..., Response]:
        def handle(request: Request, *args: Any, **kwargs: Any) -> Response:
            fresh: Response | None = None

            def act() -> _StoredAnswer:
                nonlocal fresh
                fresh = handler(request, *args, **kwargs)
                return {"status": fresh.status_code, "data": self._without_secrets(fresh.data)}

            asked = request_fingerprint(f"{request.method} {request.get_full_path()} {self.fleet_keys}", request.data)
            stored = once(user=request.user, key=key, request=asked, act=act)
            if fresh is not None:
                return fresh
            return Response(stored["data"], stored["status"], headers={"Idempotent-Replayed": "true"})

        return handle

    def _without_secrets(self, data: Any) -> Any:
        if not self.shown_once:
            return data
        return {**data, **dict.fromkeys(self.shown_once)}

    def body(self, shape: type[Serializer[Any]], *, partial: bool = False) -> BodyValues:
        """The request's body, checked against its shape."""
        data = self.request.data
        if isinstance(data, dict):
            return dict(_checker(shape, partial).run_validation(data))
        serializer = shape(data=data, partial=partial)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)

    def bodies(self, shape: type[Serializer[Any]], *, most: int) -> list[BodyValues]:
        """The request's bodies, for a route that takes one object or a list of them."""
        if not isinstance(self.request.data, list):
            return [self.body(shape)]
        serializer = shape(data=one_or_many(self.request.data, most=most), many=True)
        serializer.is_valid(raise_exception=True)
        return list(serializer.validated_data)
