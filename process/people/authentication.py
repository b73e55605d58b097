"""Who sent a request: by a session for pages, and by a token for the API."""

from typing import Any

from django.contrib.auth.backends import ModelBackend
from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from process.ledger.prepared import PreparedInstances
from process.people.models import Token, User
from process.people.services import hash_token

_users = PreparedInstances(User, by="id")


class PasswordBackend(ModelBackend):
    """Django's backend for names and passwords, with a prepared query for the user of every page."""

    def get_user(self, user_id: int) -> User | None:
        for user in _users([user_id]):
            if self.user_can_authenticate(user):
                return user
        return None


class BearerAuthentication(BaseAuthentication):
    """Finds the user and the token that an `Authorization: Bearer` header names."""

    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _, secret = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
        if not scheme:
            return None
        if scheme.lower() != "bearer":
            raise AuthenticationFailed("Send the header `Authorization: Bearer TOKEN`.")
        try:
            token = Token.objects.select_related("user").get(hash=hash_token(secret.strip()))
        except Token.DoesNotExist:
            raise AuthenticationFailed("This token is not known.") from None
        if token.revoked_at or not token.user.is_active:
            raise AuthenticationFailed("This token was revoked.")
        if token.expires_at and token.expires_at <= timezone.now():
            raise AuthenticationFailed("This token has expired.")
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):
    """Describes `BearerAuthentication` in the OpenAPI document."""

    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
