"""Backups between real installations. Functions that `call` runs import Django's models themselves."""

import json
import threading
from hashlib import sha256
from zipfile import ZipFile

import pytest

PHOTO = b"not really a photograph"
PHOTO_PATH = f"ab/{sha256(PHOTO).hexdigest()}"


def add_fleet(code, name="Ünï \"quoted\" \\ \t 'tab'\n\u2028line"):
    from process.people.models import User
    from tests.factories import make_fleet

    return make_fleet(User.objects.get(username="engineer"), code, name=name).pk


def contents():
    """Through the ORM, which the backup doesn't use. Jobs' cursors move by themselves."""
    from process.backups.backup import backed_up_models

    models = [model for model in backed_up_models() if model._meta.label != "ledger.Cursor"]
    return {model._meta.label: list(model._base_manager.order_by("pk").values()) for model in models}


def times_are_found():
    from process.ledger.models import Event

    times = Event.objects.values_list("at", flat=True)
    return {Event.objects.filter(at=at).exists() for at in times} == {True}


def signs_in(person):
    from django.contrib.auth import authenticate

    return authenticate(username=person.username, password=person.password) is not None


def back_up(path):
    from process.backups import backup

    return backup.back_up(path, release="1").manifest.events


def back_up_while_writing(path):
    """Another connection commits a fleet between every two tables of the backup."""
    from unittest.mock import patch

    from process.backups import backup

    def write_table(zipped, model, real=backup._write_table):
        writer = threading.Thread(target=add_fleet, args=(model._meta.db_table,))
        writer.start()
        writer.join()
        return real(zipped, model)

    with patch.object(backup, "_write_table", write_table):
        return back_up(path)


def restore(path):
    from process.backups import restore

    return restore.restore(path).events


def table_names():
    from django.db import connection

    return connection.introspection.table_names()


def keys():
    from django.db import connection

    with connection.cursor() as cursor:
        found = {name: connection.introspection.get_constraints(cursor, name).values() for name in table_names()}
    return {name: sorted(map(str, constraints)) for name, constraints in found.items()}


@pytest.fixture(scope="module")
def original(install_for_file):
    bench = install_for_file()
    bench.person("engineer")
    bench.call(add_fleet, "A")
    photo = bench.data_dir / "attachments" / PHOTO_PATH
    photo.parent.mkdir(parents=True)
    photo.write_bytes(PHOTO)
    photo.with_name(".arriving").write_bytes(b"half")
    made = bench.run("backup", "bench.zip")
    assert made.returncode == 0, made.stderr
    return bench


@pytest.fixture(scope="module", params=[False, True], ids=["sqlite", "postgresql"])
def empty(request, install_for_file):
    """Every restore into it fails, so the tests can share it."""
    return install_for_file(postgresql=request.param)


def rewritten(source, target, change):
    with ZipFile(source) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members.pop("manifest.json"))
    change(members, manifest)
    with ZipFile(target, "w") as archive:
        for name, data in {**members, "manifest.json": json.dumps(manifest)}.items():
            archive.writestr(name, data)
    return target


def test_every_model_can_be_backed_up():
    from process.backups.backup import backed_up_models
    from process.backups.tables import columns_of

    tables = {model._meta.db_table: columns_of(model) for model in backed_up_models()}
    assert tables["ledger_event"]["at"] == "datetime"
    assert "django_session" not in tables


def test_a_bench_moves_to_postgresql_and_back_with_nothing_changed(original, install):
    site, bench, engineer = install(postgresql=True), install(), original.person("engineer")
    assert site.run("restore", original.folder / "bench.zip").returncode == 0
    assert site.run("backup", "site.zip").returncode == 0
    assert bench.run("restore", site.folder / "site.zip").returncode == 0
    for copy in (site, bench):
        assert copy.call(contents) == original.call(contents)
        assert copy.call(times_are_found)
        assert copy.call(signs_in, engineer)
        assert [path.read_bytes() for path in copy.data_dir.glob("attachments/*/*")] == [PHOTO]
        assert copy.call(add_fleet, "B") == 2
        assert copy.run("verify").returncode == 0
    assert bench.call(keys) == original.call(keys)
    assert site.call(keys) == install(postgresql=True).call(keys)
    site.people["engineer"] = engineer
    assert len(site.start().api("engineer").get("fleets/").json()["results"]) == 2


@pytest.mark.parametrize("postgresql", [False, True])
def test_a_backup_holds_one_moment_and_stops_no_writer(install, postgresql):
    busy, copy = install(postgresql=postgresql), install()
    busy.person("engineer")
    before = busy.call(contents)
    busy.call(back_up_while_writing, busy.folder / "busy.zip")
    assert len(busy.call(contents)["fleets.Fleet"]) > 10
    # `call` has installed the shipped data there, which still counts as empty.
    copy.call(restore, busy.folder / "busy.zip")
    assert copy.call(contents) == before


def test_a_database_with_people_in_it_is_refused_and_untouched(original):
    before = original.call(contents)
    refused = original.run("restore", "bench.zip")
    assert refused.returncode == 1
    assert "is not empty" in refused.stderr
    assert original.call(contents) == before


def test_a_backup_replaces_only_a_backup(original, tmp_path):
    (notes := tmp_path / "notes.txt").write_text("keep")
    with pytest.raises(Exception, match="is not a BondTrack backup"):
        original.call(back_up, notes)
    assert notes.read_text() == "keep"
    with pytest.raises(Exception, match="Cannot write"):
        original.call(back_up, tmp_path / "nowhere" / "b.zip")
    assert original.call(back_up, tmp_path / "b.zip") == original.call(back_up, tmp_path / "b.zip")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["b.zip", "notes.txt"]
    assert (tmp_path / "b.zip").stat().st_mode & 0o077 == 0


def attach_photo():
    from process.attachments.services import attach
    from process.fleets.models import Fleet
    from process.people.models import User

    fleet = Fleet.objects.get(pk=add_fleet("A"))
    attach(subject=fleet, fleet=fleet, name="pad.jpg", content=PHOTO, actor=User.objects.get())


def test_a_backup_that_lacks_an_attachment_says_so_and_replaces_no_other(install):
    bench = install()
    bench.person("engineer", "engineer", "operator")
    bench.call(attach_photo)
    bench.call(back_up, good := bench.folder / "good.zip")
    before, [photo] = good.read_bytes(), bench.data_dir.glob("attachments/*/*")
    for damage in (lambda: photo.write_bytes(b"rotten"), photo.unlink):
        damage()
        with pytest.raises(Exception, match=r"missing or altered.*pad\.jpg.*was kept"):
            bench.call(back_up, good)
    assert good.read_bytes() == before
    made = bench.run("backup", "other.zip")
    assert (made.returncode, "pad.jpg" in made.stderr) == (1, True)
    assert (bench.folder / "other.zip").exists()


def test_a_mistyped_data_folder_gives_no_empty_backup(install):
    refused = (new := install()).run("backup", "b.zip")
    assert refused.returncode == 1
    assert "holds no BondTrack data" in refused.stderr
    assert not list(new.folder.glob("*b.zip*"))


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda members, _: members.update({"tables/fleets_fleet.jsonl": b""}), "fleets_fleet.jsonl does not match"),
        (lambda members, _: members.pop(f"attachments/{PHOTO_PATH}"), "is missing"),
        (lambda members, _: members.update(extra=b""), "extra is not in its manifest"),
        (lambda _, manifest: manifest.update(format=2), "has format 2"),
        (lambda _, manifest: manifest["migrations"].append(["ledger", "9999_later"]), "from a later release"),
        (lambda _, manifest: manifest["attachments"].update({"../outside": ""}), "manifest.json, attachments"),
    ],
)
def test_a_damaged_archive_is_refused_before_anything_changes(original, empty, tmp_path, change, said):
    before = empty.call(table_names)
    with pytest.raises(Exception, match=said):
        empty.call(restore, rewritten(original.folder / "bench.zip", tmp_path / "b.zip", change))
    assert empty.call(table_names) == before


def test_an_archive_that_is_cut_short_flipped_or_absent_is_refused(original, empty, tmp_path):
    whole = (original.folder / "bench.zip").read_bytes()
    (tmp_path / "short.zip").write_bytes(whole[:-100])
    (tmp_path / "flipped.zip").write_bytes(whole[:200] + bytes([whole[200] ^ 1]) + whole[201:])
    for name in ("short.zip", "flipped.zip", "absent.zip"):
        with pytest.raises(Exception, match=f"{name} is not a whole|Cannot read .*{name}"):
            empty.call(restore, tmp_path / name)


def test_a_restore_that_fails_at_its_last_check_leaves_nothing(original, empty, tmp_path):
    def lose_the_users(members, manifest):
        members["tables/people_user.jsonl"] = b""
        manifest["tables"]["people_user"] |= {"rows": 0, "sha256": sha256().hexdigest()}

    with pytest.raises(Exception, match=r"still empty.*foreign key"):
        empty.call(restore, rewritten(original.folder / "bench.zip", tmp_path / "b.zip", lose_the_users))
    assert empty.call(table_names) == []
    assert not list(empty.data_dir.glob("attachments/*/*"))
