from collections.abc import Iterable
from typing import Any

from django import template
from django.conf import settings
from django.db.models import Model
from django.urls import reverse

from process.attachments.models import Attachment
from process.attachments.services import files_of
from process.web.shapes import Context

register = template.Library()


@register.inclusion_tag("attachments/files.html", takes_context=True)
def attachments(
    context: template.Context, subject: Model, page: str, *args: Any, files: Iterable[Attachment] | None = None
) -> Context:
    """A subject's files, and buttons that add more. `page` and `args` name its `AttachPage`.

    A page of many subjects passes `files`, from `files_by_subject`, to save a query for each.
    """
    return {
        "files": files_of(subject) if files is None else files,
        "action": reverse(page, args=args),
        "may": context["may"],
        "limit_bytes": settings.UPLOAD_LIMIT_BYTES,
    }
