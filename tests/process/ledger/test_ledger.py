import json
import re
from datetime import UTC, datetime
from hashlib import sha256

import pytest
from django.utils import timezone

from process.fleets.models import Fleet, PadPattern
from process.ledger import services as ledger
from process.ledger.bulk import InsertedRows
from process.ledger.chain import content_digest, event_hash
from process.ledger.models import Event, Head
from process.people.models import Token
from process.rules.errors import Conflict, Invalid
from process.travelers.models import Measurement, Usage
from tests.factories import make_fleet
from tests.fixtures.installation import ROOT


def test_the_chain_can_be_recomputed_from_its_published_definition(fleet):
    previous = "0" * 64
    for number, event in enumerate(Event.objects.order_by("number"), 1):
        digest = sha256(event.salt.encode() + b"\n" + event.content.encode()).hexdigest()
        previous = sha256("\n".join([previous, str(number), digest]).encode()).hexdigest()
        assert (event.number, event.digest, event.hash) == (number, digest, previous)
    assert Head.objects.values_list("number", "hash").get() == (number, previous)


def test_the_manuals_example_which_sha256sum_made_comes_out():
    manual = (ROOT / "docs/ledger.md").read_text(encoding="utf-8")
    salt, content, digest, link = re.search(r"salt +(.*)\ncontent (.*)\ndigest +(.*)\nhash +(.*)", manual).groups()
    assert (content_digest(salt, content), event_hash("0" * 64, 1, digest)) == (digest, link)


def test_an_event_says_who_did_what_and_what_was_stored(fleet):
    content = json.loads(Event.objects.latest("number").content)
    assert (content["actor"], content["subject"], content["fleet"]) == ("engineer", "SECTOR", "SECTOR")
    stated = content["rows"]["fleets.fleet"]
    assert dict(zip(stated["columns"], stated["rows"][0], strict=True))["installed_segments"] == 82


def test_a_failed_write_leaves_no_row_no_event_and_no_gap(engineer):
    before = Head.objects.get().number
    with pytest.raises(Conflict), ledger.writing():
        make_fleet(engineer, "A")
        make_fleet(engineer, " a ")
    make_fleet(engineer, "B")
    assert list(Fleet.objects.values_list("code", flat=True)) == ["B"]
    assert list(Event.objects.filter(number__gt=before).values_list("number", "subject")) == [(before + 1, "B")]


def test_an_event_cannot_be_appended_outside_a_services_transaction(fleet):
    with pytest.raises(RuntimeError):
        ledger.append("fleet.changed", actor=None, subject=fleet)


def test_no_secret_enters_the_ledger(api, engineer):
    api(engineer)
    contents = "".join(Event.objects.values_list("content", flat=True))
    assert engineer.tokens.get().prefix in contents
    assert engineer.password not in contents
    assert engineer.tokens.get().hash not in contents


def test_evidence_is_never_overwritten_and_nothing_is_deleted(fleet):
    with pytest.raises(TypeError, match="never overwritten"):
        PadPattern.objects.first().save()
    with pytest.raises(TypeError, match="never deleted"):
        fleet.delete()


def test_a_row_is_refused_with_every_fault_named(db):
    row = Fleet(code="A", key="a", name="nul\x00", installed_segments=0, recipe="r")
    with pytest.raises(Invalid) as refusal:
        ledger.check(row)
    assert {fault.field for fault in refusal.value.faults} == {"name", "installed_segments"}


def test_a_change_starts_from_the_row_as_it_stands(fleet):
    Fleet.objects.update(installed_segments=90)
    with ledger.writing():
        changed = ledger.change(fleet, installed_segments=100, name=fleet.name)
    assert changed == {"installed_segments": {"from": 90, "to": 100}}


def test_an_events_content_is_written_in_the_form_that_releases_have_stored(engineer, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: datetime(2026, 3, 1, 10, 30, tzinfo=UTC))
    token = Token(id=7, user=engineer, label="Bänk", prefix="bt_1", hash="secret", created_at=timezone.now())
    inserted = InsertedRows(Usage, ("id", "lot_id", "instrument_id", "record_id"), [(1, 2, None, 3)])
    nothing = InsertedRows(Measurement, ("id",), [])
    with ledger.writing():
        event = ledger.append("a.b", actor=engineer, subject=token, rows=[token, nothing, inserted], data={"n": 1.0})
    assert event.content == (
        '{"format":1,"at":"2026-03-01T10:30:00+00:00","kind":"a.b","actor":"engineer","subject_type":"token",'
        '"subject":"bt_1","fleet":"","data":{"n":1.0},"rows":{"people.token":{"columns":["id","user_id","label",'
        '"prefix","read_only","fleets","created_at","expires_at","revoked_at"],'
        f'"rows":[[7,{engineer.pk},"Bänk","bt_1",false,null,"2026-03-01T10:30:00+00:00",null,null]]}},'
        '"travelers.usage":{"columns":["id","record_id","lot_id","instrument_id"],"rows":[[1,3,2,null]]}}}'
    )
