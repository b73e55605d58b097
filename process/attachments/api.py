from typing import Any

from django.db.models import Model, QuerySet
from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from process.attachments.downloads import download
from process.attachments.listings import Attachments
from process.attachments.models import Attachment
from process.attachments.services import attach, files_of
from process.rules.errors import Invalid
from process.rules.roles import May
from process.web.api import Endpoint
from process.web.lists import ListEndpoint
from process.web.replies import row_reply
from process.web.serializers import Body, Text


@extend_schema_field(OpenApiTypes.BINARY)
class File(serializers.FileField):
    """A file in a multipart body."""


class NewAttachment(Body):
    file = File()
    note = Text(required=False, allow_blank=True)


class SubjectFiles(ListEndpoint):
    """The base of a route that lists and takes one subject's files. A subclass gives `subject`."""

    listing = Attachments()
    permission = May.ATTACH_FILES
    parser_classes = [MultiPartParser]

    def subject(self, *args: Any, **kwargs: Any) -> tuple[Model, Model | None]:
        """The subject that the URL's arguments name, and its fleet."""
        raise NotImplementedError

    def rows(self) -> QuerySet[Any]:
        subject, _ = self.subject(**self.kwargs)
        return self.visible(files_of(subject))

    @extend_schema(request=NewAttachment, responses={201: row_reply(Attachments)})
    def post(self, request: Request, **address: Any) -> Response:
        subject, fleet = self.subject(**address)
        if len(request.FILES.getlist("file")) > 1:
            raise Invalid("Send one file in each request.", field="file")
        body = self.body(NewAttachment)
        file = body.pop("file")
        attachment = attach(subject=subject, fleet=fleet, name=file.name, content=file, **body, actor=self.actor)
        return Response(self.listing.one(attachment.pk), status=201)


class AttachmentList(ListEndpoint):
    """Every attached file. Post a new one to its subject's `attachments/`."""

    listing = Attachments()
    fleet_aware = True


class AttachmentContent(Endpoint):
    """A file's bytes. 409 `file_damaged` if they no longer match their hash."""

    fleet_aware = True
    other_problems = (409,)

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    def get(self, request: Request, id: int) -> FileResponse:
        return download(self.visible(Attachment.objects.all()), id, inline_images=False)
