"""Confirming an import."""

from dataclasses import dataclass

from process.attachments.services import attach
from process.imports.kinds.importer import StoredImport
from process.imports.models import Import
from process.imports.plans import ImportPlan
from process.ledger import services as ledger
from process.ledger.statements import json_value
from process.people.models import User
from process.rules.roles import require


@dataclass(frozen=True)
class Imported:
    """A confirmed import. Where the files were in already, `row` is the earlier import and `stored` is None."""

    row: Import
    stored: StoredImport | None = None


@ledger.writing()
def confirm_import(*, plan: ImportPlan, actor: User) -> Imported:
    """Store an import, all or nothing: what its importer makes, its own row, and the original files."""
    importer = plan.importer
    require(actor, importer.permission)
    if plan.refusal:
        raise plan.refusal
    earlier = plan.holder()
    if earlier and (plan.earlier or not importer.corrects()):
        return Imported(earlier)
    stored = importer.store(actor)
    assert plan.lead
    row = Import(
        **plan.scope,
        files=plan.names,
        summary=stored.summary,
        notes=[*plan.preview.warnings, *stored.warnings, *plan.notes],
        choices={name: json_value(value) for name, value in plan.values.items()},
        layout=plan.lead.layout,
        columns=dict(plan.lead.columns),
        by=actor,
    )
    ledger.store(row)
    data = {"import": row.pk, "kind": importer.key, "files": row.files, "summary": row.summary}
    ledger.append("import.added", actor=actor, subject=row, fleet=row.fleet, rows=[row], data=data)
    for upload in plan.uploads:
        attach(subject=row, fleet=row.fleet, name=upload.name, content=upload.data, note="", actor=actor)
    for upload, subject in stored.evidence:
        attach(subject=subject, fleet=row.fleet, name=upload.name, content=upload.data, note=f"From {row}", actor=actor)
    return Imported(row, stored)
