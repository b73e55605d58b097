"""The certificate that comes with a lot or a calibration, attached in the same action."""

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.db.models import Model

from process.attachments.services import attach
from process.attachments.storage import size_limit
from process.people.models import User


def certificate_field() -> forms.FileField:
    return forms.FileField(required=False, help_text=f"A file or a photo, up to {size_limit()}.")


def attach_certificate(file: UploadedFile | None, subject: Model, note: str, actor: User) -> None:
    """Attach what a `certificate_field` took, if it took a file."""
    if file:
        attach(subject=subject, fleet=None, name=file.name or "", content=file, note=note, actor=actor)
