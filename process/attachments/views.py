from typing import Any

from django import forms
from django.db.models import Model
from django.http import FileResponse, HttpRequest

from process.attachments.downloads import download
from process.attachments.models import Attachment
from process.attachments.services import attach
from process.attachments.storage import size_limit
from process.rules import wording
from process.rules.roles import May, require
from process.web.forms import ActionPage, NoteField
from process.web.shapes import FormValues


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    """A form field that takes several files, and cleans to a list."""

    widget = FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        # With no file, None is cleaned once, so that a required field says so.
        return [file for file in map(clean_one, data or [None]) if file]


class AttachForm(forms.Form):
    file = FilesField(label="Photos or files", help_text=f"Up to {size_limit()} at a time. They stay on record.")
    note = NoteField(required=False)


class AttachPage(ActionPage):
    """The base of a page that attaches files to one subject. A subclass gives `subject`."""

    permission = May.ATTACH_FILES
    form_class = AttachForm
    submit = "Attach"

    def subject(self, *args: Any, **kwargs: Any) -> tuple[Model, Model | None, str]:
        """The subject that the URL's arguments name, its fleet, and the address of its page."""
        raise NotImplementedError

    def load(self, **address: Any) -> None:
        self.target, self.fleet, self.back = self.subject(**address)
        self.title = f"Attach to {self.target._meta.verbose_name} {self.target}"

    def act(self, values: FormValues) -> tuple[str, str]:
        names = []
        for file in values["file"]:
            attached = attach(
                subject=self.target,
                fleet=self.fleet,
                name=file.name,
                content=file,
                note=values["note"],
                actor=self.actor,
            )
            names.append(attached.name)
        return self.back, f"Attached {wording.listed(names)}."


def attachment_content(request: HttpRequest, id: int) -> FileResponse:
    require(request.user, May.READ)
    return download(Attachment.objects.all(), id, inline_images=True)
