"""Each folder here is a release. What was stored or programmed with it must still work."""

import json
from pathlib import Path
from zipfile import ZipFile

import pytest

from bondtrack import __version__
from bondtrack.openapi.views import document
from tests.fixtures.installation import ROOT
from tests.releases import openapi
from tests.releases.answers import answers, within
from tests.releases.surface import breaks, surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/backup.zip"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def _stored_answers(release):
    """What the release's API said, but for how the release rules stand now: that is computed live, by today's rules."""
    said = json.loads((release / "answers.json").read_text())
    del said["segments/S-1/release/"]["rules"]
    return said


def test_this_version_is_frozen():
    assert __version__ in [folder.name for folder in RELEASES]


@each_release
@pytest.mark.parametrize("postgresql", [False, True], ids=["sqlite", "postgresql"])
def test_its_backup_restores_verifies_and_reads_the_same(release, postgresql, install):
    site = install(postgresql=postgresql)
    restored = site.run("restore", release / "backup.zip")
    assert restored.returncode == 0, restored.stderr
    verified = site.run("verify")
    assert verified.returncode == 0, verified.stderr
    with ZipFile(release / "backup.zip") as archive:
        manifest = json.loads(archive.read("manifest.json"))
    assert site.call(_hash_of_event, manifest["events"]) == manifest["head_hash"]
    said = _stored_answers(release)
    assert within(said, site.call(answers)) == said
    _assert_the_jobs_add_and_change_nothing_stored(site)


@each_release
@pytest.mark.parametrize("postgresql", [False, True], ids=["sqlite", "postgresql"])
def test_its_database_upgrades_in_place_verifies_and_reads_the_same(release, postgresql, install):
    site = install(postgresql=postgresql)
    assert "travelers_padwork" not in site.call(_become_the_database_of, release / "backup.zip")
    verified = site.run("verify")
    assert verified.returncode == 0, verified.stderr
    said = _stored_answers(release)
    assert within(said, site.call(answers)) == said
    flags, flags_after_another_look = site.call(_look_at_each_release_again)
    assert flags_after_another_look == flags
    _assert_the_jobs_add_and_change_nothing_stored(site)


def _assert_the_jobs_add_and_change_nothing_stored(site):
    before, after, limits, unjudged = site.call(_run_the_jobs)
    old_snapshots = len(before["snapshots"])
    assert len(after["snapshots"]) > old_snapshots
    assert {**after, "snapshots": after["snapshots"][:old_snapshots]} == before
    assert (limits["stale"], limits["process"], unjudged) == (False, "pad-bonding/1", 0)
    assert "fleet_mixes" in limits["settings"]["governing"]
    verified = site.run("verify")
    assert verified.returncode == 0, verified.stderr


def _run_the_jobs():
    """Gives the stored rows before and after, the limits of SECTOR, and how many witnesses' mixes have no verdict."""
    from analytics.limits import snapshots
    from analytics.limits.current import current_limits
    from analytics.limits.models import Snapshot
    from analytics.releases import flags
    from process.coupons.models import Coupon, Result
    from process.fleets.models import Fleet
    from process.ledger.jobs import run_now
    from process.quality.models import Nonconformance
    from process.travelers.models import Release, Traveler

    def stored():
        models = {"snapshots": Snapshot, "releases": Release, "travelers": Traveler, "holds": Nonconformance}
        models |= {"coupons": Coupon, "results": Result}
        return {name: list(model.objects.order_by("pk").values()) for name, model in models.items()}

    before = stored()
    run_now(snapshots.JOB)
    run_now(flags.JOB)
    witnesses = Result.objects.filter(mix__isnull=False)
    assert witnesses.exists()
    unjudged = witnesses.filter(mix__verdicts=None).count()
    return before, stored(), current_limits(Fleet.objects.get(code="SECTOR")), unjudged


def _become_the_database_of(backup):
    """Restores a backup without the later migrations, which leaves what its release had. Gives its tables."""
    from unittest.mock import patch

    from django.db import connection

    from process.backups import restore

    with patch.object(restore, "call_command"):
        restore.restore(backup)
    return connection.introspection.table_names()


def _look_at_each_release_again():
    from analytics.releases.flags import flag_undermined
    from process.ledger.jobs import head_number
    from process.travelers.models import Flag

    before = list(Flag.objects.order_by("pk").values())
    flag_undermined(0, head_number())
    return before, list(Flag.objects.order_by("pk").values())


def _hash_of_event(number):
    from process.ledger.models import Event

    return Event.objects.get(number=number).hash


@each_release
def test_no_client_of_its_api_breaks(release):
    assert openapi.breaks(json.loads((release / "openapi.json").read_bytes()), document()) == []


def test_the_committed_openapi_document_is_current():
    is_current = json.loads((ROOT / "docs/openapi.json").read_bytes()) == document()
    assert is_current, "Run `make openapi`, and commit docs/openapi.json."


@each_release
def test_its_commands_flags_and_python_names_still_work(release):
    assert not list(breaks(json.loads((release / "surface.json").read_text()), surface()))


def test_a_lost_name_or_a_new_requirement_is_a_break_and_an_addition_is_none():
    was = {"f": {"accepts": ["a", "a at 0"], "needs": []}, "g": {"accepts": [], "needs": []}}
    assert not list(breaks(was, was | {"f": {"accepts": ["a", "a at 0", "b"], "needs": []}, "h": was["g"]}))
    now = {"f": {"accepts": ["b", "b at 0", "a", "a at 1"], "needs": ["b"]}}
    assert list(breaks(was, now)) == ["f no longer has a at 0", "f now needs b", "g is gone"]


@pytest.mark.only_on("sqlite")
def test_the_migrations_describe_the_models(db):
    from django.core.management import call_command

    from bondtrack.settings import APPS

    try:
        call_command("makemigrations", *(app.rpartition(".")[2] for app in APPS), check=True, dry_run=True)
    except SystemExit:
        pytest.fail("A model has changed. Add a migration: released ones are never edited.")
