"""What has happened to a lot, a mix or an instrument since it was entered, for `supplies/changes.html`."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import orjson

from process.ledger.models import Event
from process.rules import wording
from process.supplies.models import Instrument, Lot, Mix

HAPPENINGS = {"quarantined": "Put in quarantine", "quarantine_lifted": "Quarantine lifted", "corrected": "Corrected"}
# A mix's other columns follow from these.
LABELS = {
    "material": "Material",
    "expires_on": "Good through",
    "description": "Description",
    "product": "Product",
    "kind": "Kind",
    "recipe": "Recipe",
    "lot": "Lot",
    "base_g": "Base, g",
    "accelerator_g": "Accelerator, g",
    "mixed_at": "Mixed",
}


class ChangedDetail(NamedTuple):
    label: str
    was: str
    now: str


@dataclass(frozen=True)
class SupplyChange:
    """One quarantine, lifted quarantine or correction, in words."""

    event: Event
    what: str
    values: list[ChangedDetail]
    reason: str


def changes_of(supply: Lot | Instrument | Mix) -> list[SupplyChange]:
    """A supply's changes as the ledger holds them, newest first."""
    name = supply._meta.model_name
    words_by_kind = {f"{name}.{happening}": words for happening, words in HAPPENINGS.items()}
    changes = []
    for event in Event.objects.filter(subject=supply.code, kind__in=words_by_kind).order_by("-number"):
        data = orjson.loads(event.content)["data"]
        values = [
            ChangedDetail(LABELS[column], _shown(column, change["from"]), _shown(column, change["to"]))
            for column, change in data.get("changes", {}).items()
            if column in LABELS
        ]
        changes.append(SupplyChange(event, words_by_kind[event.kind], values, data["reason"]))
    return changes


def _shown(column: str, value: str | float) -> str:
    if not isinstance(value, str):
        return wording.number(value)
    if column == "mixed_at":
        return wording.moment(datetime.fromisoformat(value))
    return value or "none"
