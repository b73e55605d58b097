"""Attaching files to a record."""

from typing import Any

from django.db.models import Model
from django.urls import reverse

from process.attachments.views import AttachPage
from process.fleets.models import Segment
from process.ledger.coded import find
from process.travelers.history import find_record


class RecordAttachPage(AttachPage):
    def subject(self, serial: str, record: int) -> tuple[Model, Model, str]:
        segment = find(Segment, serial)
        address = f"{reverse('segment', args=[segment.serial])}#record-{record}"
        return find_record(segment, record), segment.fleet, address

    def load(self, **address: Any) -> None:
        super().load(**address)
        self.title = f"Attach to {self.target}"
