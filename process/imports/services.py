"""Confirming an import."""

from dataclasses import dataclass

from process.attachments.services import attach
from process.imports.drafts import Draft
from process.imports.kinds.base import Stored
from process.imports.models import Import
from process.ledger import services as ledger
from process.ledger.statements import json_value
from process.people.models import User
from process.rules.roles import require


@dataclass(frozen=True)
class Imported:
    """`stored` is None where the files were in already, and `row` is then the earlier import."""

    row: Import
    stored: Stored | None = None


@ledger.writing()
def confirm_import(*, draft: Draft, actor: User) -> Imported:
    """All or nothing: what the kind stores, the import's own row, and the original files."""
    kind = draft.kind
    require(actor, kind.permission)
    if draft.refusal:
        raise draft.refusal
    if (earlier := draft.holder()) and (draft.earlier or not kind.corrects()):
        return Imported(earlier)
    stored = kind.store(actor)
    assert draft.lead
    row = Import(
        **draft.scope,
        files=draft.names,
        summary=stored.summary,
        notes=[*draft.preview.warnings, *stored.warnings, *draft.notes],
        choices={name: json_value(value) for name, value in draft.values.items()},
        layout=draft.lead.layout,
        columns=dict(draft.lead.columns),
        by=actor,
    )
    ledger.store(row)
    data = {"import": row.pk, "kind": kind.key, "files": row.files, "summary": row.summary}
    ledger.append("import.added", actor=actor, subject=row, fleet=kind.fleet, rows=[row], data=data)
    for upload, subject in [*((upload, row) for upload in draft.uploads), *stored.evidence]:
        note = "" if subject is row else f"From {row}"
        attach(subject=subject, fleet=kind.fleet, name=upload.name, content=upload.data, note=note, actor=actor)
    return Imported(row, stored)
