"""The routes for people and tokens."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from process.ledger.coded import find
from process.people import services
from process.people.documents import MeDocument
from process.people.listings import PeopleListing, TokenListing
from process.people.models import User
from process.rules.roles import May, Role
from process.web.api import Endpoint
from process.web.lists import ListEndpoint
from process.web.replies import document_reply, row_reply
from process.web.serializers import Body, Boolean, Code, Moment, Text

PersonReply = row_reply(PeopleListing)
TokenReply = row_reply(TokenListing)


class PersonFields(Body):
    roles = serializers.ListField(child=serializers.ChoiceField([role.value for role in Role]), min_length=1)
    full_name = Text(required=False, allow_blank=True, max_length=200)
    password = Text(
        required=False,
        trim_whitespace=False,
        max_length=services.PASSWORD_LENGTH,
        help_text="Without one, the person can hold tokens but cannot sign in.",
    )


class NewPerson(PersonFields):
    username = Code()


class PersonChange(PersonFields):
    active = Boolean(required=False, source="is_active", help_text="False stops their sign-ins and tokens.")


class NewToken(Body):
    user = Code()
    label = Text(required=False, allow_blank=True, max_length=200)  # type: ignore[assignment]
    read_only = Boolean(required=False)  # type: ignore[assignment]
    fleets = serializers.ListField(child=Code(), required=False, allow_null=True, min_length=1, max_length=1000)
    expires_at = Moment(required=False, allow_null=True)


class TokenWithSecret(TokenReply):  # type: ignore[misc, valid-type]
    token = serializers.CharField(allow_null=True, help_text="Shown once. Null where the answer is a repeat.")


class MeEndpoint(Endpoint):
    """Who this token or sign-in belongs to."""

    fleet_aware = True

    @extend_schema(responses=document_reply(MeDocument))
    def get(self, request: Request) -> Response:
        document: MeDocument = {"username": self.actor.username, "roles": self.actor.roles}
        return Response(document)


class AdminEndpoint(Endpoint):
    """The base of a route that only admins may read or write."""

    permission = read_permission = May.ADMINISTER


class PeopleEndpoint(AdminEndpoint, ListEndpoint):
    """People and their roles. For admins."""

    listing = PeopleListing()

    @extend_schema(request=NewPerson, responses={201: PersonReply})
    def post(self, request: Request) -> Response:
        user = services.add_user(**self.body(NewPerson), actor=self.actor)
        return Response(self.listing.one(user.pk), status=201)


class PersonEndpoint(AdminEndpoint):
    """One person. Nobody is deleted, because records name them: make them inactive instead."""

    @extend_schema(responses=PersonReply)
    def get(self, request: Request, username: str) -> Response:
        return Response(PeopleListing().one(find(User, username).pk))

    @extend_schema(request=PersonChange, responses=PersonReply)
    def patch(self, request: Request, username: str) -> Response:
        services.change_user(user=find(User, username), **self.body(PersonChange, partial=True), actor=self.actor)
        return self.get(request, username)


class TokensEndpoint(AdminEndpoint, ListEndpoint):
    """API tokens. A token has its person's roles, less what `read_only` and `fleets` take away. For admins."""

    listing = TokenListing()
    shown_once = ("token",)

    @extend_schema(request=NewToken, responses={201: TokenWithSecret})
    def post(self, request: Request) -> Response:
        values = self.body(NewToken)
        user = find(User, values.pop("user"), field="user")
        token, secret = services.add_token(user=user, **values, actor=self.actor)
        return Response({**self.listing.one(token.pk), "token": secret}, 201, headers={"Cache-Control": "no-store"})


class TokenRevocationEndpoint(AdminEndpoint):
    """Stop a token for good."""

    @extend_schema(request=None, responses=TokenReply)
    def post(self, request: Request, id: int) -> Response:
        self.body(Body)
        services.revoke_token(token=services.find_token(id), actor=self.actor)
        return Response(TokenListing().one(id))
