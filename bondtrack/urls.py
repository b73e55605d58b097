"""Each app lists its own pages and API routes, in full, in its `urls.py`."""

from importlib import import_module
from importlib.util import find_spec

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import path

from bondtrack import navigation, status
from bondtrack.openapi import views as openapi
from process.ledger.jobs import head_number


@login_not_required
def healthz(request: HttpRequest) -> HttpResponse:
    """200 if the database answers. The broker is left out, because work goes on without it."""
    head_number()
    return JsonResponse({"status": "ok"})


urlpatterns = [
    path("", navigation.home, name="home"),
    path("healthz", healthz, name="healthz"),
    path("status/", status.page, name="status"),
    path("api/v1/schema/", openapi.OpenApiEndpoint.as_view(), name="api-schema"),
    path("api/v1/docs/", openapi.ApiDocsPage.as_view(), name="api-docs"),
]
# One flat list: with `include`, each app that does not have an address would raise and catch an error for it.
for app in settings.APPS:
    if find_spec(f"{app}.urls"):
        urlpatterns += import_module(f"{app}.urls").urlpatterns

handler400 = "process.web.problems.bad_request"
handler404 = "process.web.problems.not_found"
handler500 = "process.web.problems.server_error"
