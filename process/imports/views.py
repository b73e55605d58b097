"""The pages of imports: the list, the upload, the preview, and one past import."""

from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.text import capfirst
from django.views import View

from process.attachments.services import files_of
from process.attachments.views import FilesField
from process.fleets.models import Fleet
from process.imports import uploads
from process.imports.choices import choice
from process.imports.display import preview_context
from process.imports.kinds import IMPORTERS, importer_for, open_importer
from process.imports.kinds.importer import Importer
from process.imports.listings import Imports
from process.imports.models import Import
from process.imports.plans import ImportPlan, repeat_words
from process.imports.services import confirm_import
from process.readers import MAX_BYTES, template_header
from process.rules.errors import Refusal
from process.rules.inputs import fold
from process.rules.roles import May, may, require
from process.web.exports import export
from process.web.forms import CodeField, show_refusal
from process.web.lists import ListPage
from process.web.shapes import Context


class ImportsPage(ListPage):
    listing = Imports()
    title = "Imports"
    empty = "No file has been imported yet. Operators and engineers start one here, or from a fleet or a step."
    template_name = "imports/list.html"

    def context(self) -> Context:
        allowed = [importer for importer in IMPORTERS.values() if may(self.request.user, importer.permission)]
        return {"kinds": [(importer.key, capfirst(importer.noun), importer.about) for importer in allowed]}


def import_page(request: HttpRequest, id: int) -> HttpResponse:
    require(request.user, May.READ)
    row = get_object_or_404(Import.objects.select_related("fleet", "segment", "by"), pk=id)
    context = {"title": f"Import {row.pk}: {IMPORTERS[row.kind].noun}", "row": row, "files": files_of(row)}
    choices = [(name, ", ".join(value) if isinstance(value, list) else value) for name, value in row.choices.items()]
    return render(request, "imports/import.html", context | {"choices": choices})


class ImporterPage(View):
    """A page whose address names a kind of import and what it goes into. Each importer asks for its own role."""

    permission = May.ATTACH_FILES

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        require(request.user, self.permission)
        if "kind" not in request.GET:
            return redirect("imports")
        self.actor: Any = request.user
        self.importer_class = importer_for(request.GET["kind"])
        require(self.actor, self.importer_class.permission)
        return super().dispatch(request, *args, **kwargs)

    def open(self, asked: Any) -> Importer:
        importer = open_importer(self.importer_class, asked, Fleet.objects.all())
        importer.is_watched = True
        return importer


def _query(importer: Importer) -> str:
    """The part of an address that opens this importer again."""
    query = {"kind": importer.key}
    if importer.segment:
        query |= {"segment": importer.segment.serial, "step": importer.step_key}
    elif importer.fleet:
        query["fleet"] = importer.fleet.code
    return urlencode(query)


class UploadPage(ImporterPage):
    """The form that takes the files. With `?template=csv` or `xlsx`, a blank table to fill in."""

    def get(self, request: HttpRequest) -> HttpResponseBase:
        if extension := request.GET.get("template"):
            return self._template(extension, request.GET)
        return self._page(self._form())

    def post(self, request: HttpRequest) -> HttpResponseBase:
        form = self._form(request.POST, request.FILES)
        form.fields["file"].required = "template" not in request.POST
        if not form.is_valid():
            return self._page(form, 400)
        try:
            if "template" in request.POST:
                return self._template(request.POST["template"], form.cleaned_data)
            importer = self.open(form.cleaned_data)
            token = uploads.stage(uploads.receive(request.FILES.getlist("file"), many=importer.many), self.actor)
        except Refusal as refusal:
            show_refusal(form, refusal)
            return self._page(form, refusal.status)
        return redirect(f"{reverse('import-preview', args=[token])}?{_query(importer)}")

    def _template(self, extension: str, asked: Any) -> HttpResponseBase:
        if fixed := self.importer_class.template:
            return export(extension, self.importer_class.key, template_header(fixed), [])
        header, rows = self.open(asked).blank_table()
        return export(extension, self.importer_class.key, header, rows)

    def _form(self, data: Any = None, files: Any = None) -> forms.Form:
        target, initial = self.importer_class.target, self.request.GET.dict()
        form = forms.Form(data, files, initial=initial)
        if target == "fleet":
            codes = dict(Fleet.objects.order_by("key").values_list("key", "code"))
            form.fields["fleet"] = choice("Fleet", codes.values(), "Choose…", required=True)
            only = next(iter(codes.values())) if len(codes) == 1 else ""
            form.initial["fleet"] = codes.get(fold(initial.get("fleet", "")), only)
        elif target:
            form.fields["segment"] = CodeField(help_text="Scan or type its serial.")
            form.fields["step"] = CodeField(required=False, help_text="Blank is the next step that takes this file.")
        limit = f"Text, CSV, xlsx, xls or ods, as it was written. Up to {uploads.SIZE_LIMIT} at a time."
        if self.importer_class.many:
            form.fields["file"] = FilesField(label="Files", help_text=limit)
        else:
            form.fields["file"] = forms.FileField(label="File", help_text=limit)
        return form

    def _page(self, form: forms.Form, status: int = 200) -> HttpResponse:
        context = {
            "title": f"Import {self.importer_class.noun}",
            "about": self.importer_class.about,
            "form": form,
            "has_template": bool(self.importer_class.template),
            "limit_bytes": MAX_BYTES,
        }
        return render(self.request, "imports/upload.html", context, status=status)


class PreviewPage(ImporterPage):
    """What staged files would store. Every request reads them anew, so a double tap on Import finds them in already."""

    def get(self, request: HttpRequest, token: str) -> HttpResponse:
        return self._page(self._plan(token))

    def post(self, request: HttpRequest, token: str) -> HttpResponse:
        plan = self._plan(token)
        if "confirm" not in request.POST:
            return self._page(plan)
        if not (plan.refusal or plan.earlier) and request.POST["confirm"] != plan.digest:
            return self._page(plan, is_changed=True)
        try:
            imported = confirm_import(plan=plan, actor=self.actor)
        except Refusal as refusal:
            plan.refusal = refusal
            return self._page(plan, refusal.status)
        uploads.expire_soon(token, self.actor)
        if (stored := imported.stored) is None:
            messages.info(request, repeat_words(imported.row))
            return redirect("import", imported.row.pk)
        said = " ".join([f"Imported {plan.names}.", stored.summary, *stored.warnings])
        messages.add_message(request, messages.WARNING if stored.warnings else messages.SUCCESS, said)
        return redirect(stored.address)

    def _plan(self, token: str) -> ImportPlan:
        return ImportPlan(self.open(self.request.GET), uploads.staged(token, self.actor), self.request.POST)

    def _page(self, plan: ImportPlan, status: int = 200, *, is_changed: bool = False) -> HttpResponse:
        plan.rehearse(self.actor)
        importer = plan.importer
        title = f"Import {importer.noun}"
        if importer.place:
            title += f" into {importer.place}"
        context = {
            "title": title,
            "again": f"{reverse('import-new')}?{_query(importer)}",
            "is_changed": is_changed,
        }
        return render(self.request, "imports/preview.html", context | preview_context(plan), status=status)
