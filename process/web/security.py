"""The content security policy, and the address that a request came from."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse

POLICY = "; ".join(
    [
        "default-src 'self'",
        "script-src 'self'",
        # Plotly and Swagger UI write styles into the page as they draw.
        "style-src 'self' 'unsafe-inline'",
        "img-src 'self' data: blob:",
        "object-src 'none'",
        "base-uri 'none'",
        "form-action 'self'",
        "frame-ancestors 'none'",
    ]
)


def content_security_policy(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[..., HttpResponse]:
    """Middleware that gives each answer the policy. A view may set a stricter one of its own."""

    def with_policy(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        # A browser shows a PDF as an embedded object, which the policy forbids.
        if response.get("Content-Type") != "application/pdf":
            response.setdefault("Content-Security-Policy", POLICY)
        return response

    return with_policy


def client_address(request: HttpRequest) -> str:
    """The address that a request came from.

    Behind a proxy, it is the last one that the proxy lists: the client could have written the others.
    """
    address = ""
    if settings.BEHIND_HTTPS:
        address = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()
    if not address:
        address = request.META.get("REMOTE_ADDR", "")
    return address[:64]
