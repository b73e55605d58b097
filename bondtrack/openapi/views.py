"""The routes that serve the OpenAPI document, and the page on which to try it."""

from functools import cache
from typing import Any

from django.contrib.auth.views import redirect_to_login
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularSwaggerSplitView
from rest_framework.exceptions import NotAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from process.web.api import Endpoint
from process.web.shapes import OpenApiPart


@cache
def document() -> OpenApiPart:
    """The OpenAPI document. It is kept, because it takes about a second to make and is the same for everyone."""
    return SchemaGenerator().get_schema(public=True)


class OpenApiEndpoint(Endpoint):
    """The OpenAPI document, for anyone who is signed in or has a token."""

    fleet_aware = True

    @extend_schema(exclude=True)
    def get(self, request: Request) -> Response:
        return Response(document())


class ApiDocsPage(SpectacularSwaggerSplitView):
    """Swagger UI. A browser that is not signed in is sent to sign in, where a program gets a 401."""

    url_name = "api-schema"
    template_name = "api_docs.html"

    def handle_exception(self, exc: Exception) -> Any:
        if isinstance(exc, NotAuthenticated) and "text/html" in self.request.headers.get("Accept", ""):
            return redirect_to_login(self.request.get_full_path())
        return super().handle_exception(exc)
