"""The routes of imports."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.exceptions import UnsupportedMediaType
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from process.attachments.services import files_of
from process.fleets.models import Fleet
from process.imports.bodies import NewImport
from process.imports.documents import (
    ImportColumnDocument,
    ImportOutcomeDocument,
    PastImportDocument,
    ReadingDocument,
)
from process.imports.kinds import importer_for, open_importer
from process.imports.kinds.importer import StoredImport
from process.imports.listings import Imports
from process.imports.models import Import
from process.imports.plans import ImportPlan, repeat_words
from process.imports.services import confirm_import
from process.imports.sources import answer_field
from process.imports.uploads import receive
from process.rules.errors import Fault, Invalid, NotFound, Refusal
from process.rules.roles import May, require
from process.web.api import Endpoint
from process.web.lists import ListEndpoint
from process.web.replies import document_reply

# By an importer's `target`, the fields that say what the files go into.
_PLACE_FIELDS = {"fleet": ("fleet",), "segment": ("segment", "step"), "": ()}
_DRY_RUN = OpenApiParameter("dry_run", bool, description="The same as the field of that name.")
_REPEATABLE = ("file", "lots", "instruments")
_OUTCOME = document_reply(ImportOutcomeDocument)


class ImportList(ListEndpoint):
    """Past imports. POST reads files and stores all that they hold, or nothing.

    201 is a new import, and 200 a dry run or a file that is in already. A 400 `unsettled` lists `questions`, each
    with the `field` that takes its answer and the `choices`.
    """

    listing = Imports()
    permission = May.ATTACH_FILES
    fleet_aware = True
    parser_classes = [MultiPartParser]

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        """Read the files here, because an idempotency key holds the write lock while `post` runs."""
        super().initial(request, *args, **kwargs)
        if request.method != "POST":
            return
        self.refuse_other_parameters("dry_run")
        if not request.content_type.startswith(MultiPartParser.media_type):
            raise UnsupportedMediaType(request.content_type)
        data = request.POST
        importer_class = importer_for(data.get("kind", ""))
        require(self.actor, importer_class.permission)
        if not importer_class.target:
            self.require_every_fleet()
        flags = [*data.getlist("dry_run"), *request.query_params.getlist("dry_run")]
        self.is_dry = any(_flag(text) for text in flags)
        importer = open_importer(importer_class, data, self.visible(Fleet.objects.all(), ""))
        self.plan = ImportPlan(importer, receive(request.FILES.getlist("file"), many=importer.many), data)
        _refuse_other_fields(request, ["kind", "dry_run", *_PLACE_FIELDS[importer.target], *self.plan.form.fields])

    @extend_schema(request=NewImport, parameters=[_DRY_RUN], responses={200: _OUTCOME, 201: _OUTCOME})
    def post(self, request: Request) -> Response:
        plan = self.plan
        del self.plan  # A view is in a reference cycle, and would keep the files in memory.
        try:
            if self.is_dry or plan.refusal:
                plan.rehearse(self.actor)
            if plan.refusal:
                raise plan.refusal
            if self.is_dry:
                return Response(_outcome(plan, plan.earlier, None))
            imported = confirm_import(plan=plan, actor=self.actor)
        except Refusal as refusal:
            refusal.extra |= {"questions": _questions(plan), **_reading(plan)}
            raise
        return Response(_outcome(plan, imported.row, imported.stored), status=201 if imported.stored else 200)


def _flag(text: str) -> bool:
    if text.lower() not in ("true", "1", "false", "0"):
        raise Invalid("Give true or false.", field="dry_run")
    return text.lower() in ("true", "1")


def _refuse_other_fields(request: Request, known: list[str]) -> None:
    unknown = f"Unknown field. Known: file, {', '.join(known)}, column.MEANING, unit.MEANING."
    faults = [Fault(unknown, name[:80]) for name in request.POST if name not in known]
    faults += [Fault("Only `file` takes a file.", name[:80]) for name in request.FILES if name != "file"]
    for name, values in request.POST.lists():
        if len(values) > 1 and name not in _REPEATABLE:
            faults.append(Fault("Is given twice.", name[:80]))
    if faults:
        raise Invalid(faults=faults)


def _questions(plan: ImportPlan) -> list[dict[str, object]]:
    """What a program must answer before the files can be read."""
    questions = plan.lead.questions if plan.lead else ()
    return [
        {"field": answer_field(question), "choices": {str(value): label for value, label in question.choices.items()}}
        for question in questions
    ]


def _reading(plan: ImportPlan) -> ReadingDocument:
    reading = plan.lead.reading if plan.lead else None
    if reading is None:
        return ReadingDocument(notes=plan.notes, columns=[], meanings={})
    columns = [
        ImportColumnDocument(
            index=column.index,
            header=column.header,
            unit=column.unit,
            samples=list(column.samples),
            meaning=column.meaning,
        )
        for column in reading.columns
    ]
    return ReadingDocument(notes=plan.notes, columns=columns, meanings=dict(reading.meanings))


def _outcome(plan: ImportPlan, row: Import | None, stored: StoredImport | None) -> ImportOutcomeDocument:
    """The answer to a POST. `row` is the import that holds the files, and `stored` is what this request stored."""
    warnings = list(plan.preview.warnings)
    if stored:
        summary = stored.summary
        warnings += stored.warnings
    elif row:
        summary = repeat_words(row)
    else:
        summary = plan.preview.summary
    return {
        "id": row.pk if row else None,
        "kind": plan.importer.key,
        "stored": stored is not None,
        "repeated": row is not None and stored is None,
        "summary": summary,
        "made": stored.made if stored else {},
        "warnings": warnings,
        "rows": plan.preview.rows,
        **_reading(plan),
    }


class ImportDetail(Endpoint):
    """One import, with what was assumed and chosen, and its original files."""

    fleet_aware = True

    @extend_schema(responses=document_reply(PastImportDocument, name="ImportDocument"))
    def get(self, request: Request, id: int) -> Response:
        rows: QuerySet[Import] = self.visible(Import.objects.all())
        if (row := rows.filter(pk=id).first()) is None:
            raise NotFound(f"There is no import {id}.")
        files = list(files_of(row).values("id", "name", "sha256", "size_bytes"))
        return Response(Imports().one(id) | {"notes": row.notes, "choices": row.choices, "attachments": files})
