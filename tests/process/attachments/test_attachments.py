import errno
import io
import os
import stat
from contextlib import suppress
from hashlib import sha256

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError
from PIL import Image

from process.attachments.models import Attachment
from process.attachments.orphans import remove_orphans
from process.attachments.services import attach, files_by_subject
from process.attachments.verification import verify_files
from process.ledger.models import Event
from process.ledger.transactions import is_writing, writing
from process.ledger.verification import Difference, verify_rows
from process.rules.errors import TooLarge
from process.supplies.models import Lot
from tests.coupons import add_coupon
from tests.factories import make_fleet, make_lot
from tests.pages import elements, text, texts

# The first example of FIPS 180-2.
ABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"


@pytest.fixture(autouse=True)
def folder(settings, tmp_path):
    settings.ATTACHMENTS_DIR = tmp_path / "attachments"
    return settings.ATTACHMENTS_DIR


@pytest.fixture
def lot(engineer):
    return make_lot(engineer)


def upload(api, content=b"abc", name="a.txt", path="lots/AD-1/", claimed="text/plain", headers=None):
    file = SimpleUploadedFile(name, content, claimed)
    return api.client.post(f"/api/v1/{path}attachments/", {"file": file}, headers=headers)


def stored(folder):
    """After the job has run. A test's transaction never commits, so only the job clears a new file's mark."""
    remove_orphans()
    return [path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()]


def picture(kind):
    Image.new("RGB", (4, 4)).save(file := io.BytesIO(), kind)
    return file.getvalue()


def test_a_file_is_stored_once_under_its_hash_and_comes_back_whole(api, operator, integrator, lot, folder):
    first, again, renamed = (upload(api(operator), name=name).json() for name in ("a.txt", "a.txt", "b.txt"))
    assert (first["sha256"], first["size_bytes"], first["subject"]) == (ABC, 3, "AD-1")
    assert first["id"] == again["id"] != renamed["id"]
    assert stored(folder) == [f"ba/{ABC}"]
    assert api(integrator).get(f"attachments/{first['id']}/").getvalue() == b"abc"
    assert [row["name"] for row in api(integrator).get("lots/ad-1/attachments/").json()["results"]] == [
        "a.txt",
        "b.txt",
    ]
    assert "agree" in verify_rows()


def test_a_key_repeats_the_answer_and_refuses_other_content(api, operator, lot):
    client, key = api(operator), {"Idempotency-Key": "k"}
    large = b"x" * 3_000_000  # Django keeps an upload of this size on disk
    first, again = upload(client, large, headers=key), upload(client, large, headers=key)
    assert (first.json()["size_bytes"], again.headers["Idempotent-Replayed"]) == (3_000_000, "true")
    assert upload(client, b"other", headers=key).status_code == 409


@pytest.mark.parametrize(
    "content",
    [
        b"<html><script>alert(1)</script>",
        b'<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>',
        b"\x89PNG\r\n\x1a\n<script>alert(1)</script>",
        b"%PDF-1.7",
    ],
)
def test_what_only_claims_to_be_an_image_is_a_plain_download(api, signed_in, operator, lot, content):
    pk = upload(api(operator), content, "photo.png", claimed="image/png").json()["id"]
    answer = signed_in(operator).get(f"/attachments/{pk}/")
    assert answer.getvalue() == content
    assert answer["Content-Type"] == "application/octet-stream"
    assert answer["Content-Disposition"].startswith("attachment")
    assert "sandbox" in answer["Content-Security-Policy"]
    page = signed_in(operator).get("/lots/AD-1/")
    assert (texts(page, ".files li a"), elements(page, ".files img")) == (["photo.png"], [])


@pytest.mark.parametrize("kind", ["png", "jpeg", "gif", "webp"])
def test_a_real_image_shows_inline_as_what_it_is(api, signed_in, operator, lot, kind):
    pk = upload(api(operator), picture(kind), "page.html", claimed="text/html").json()["id"]
    answer = signed_in(operator).get(f"/attachments/{pk}/")
    assert answer.getvalue() == picture(kind)
    assert (answer["Content-Type"], answer["X-Content-Type-Options"]) == (f"image/{kind}", "nosniff")
    assert answer["Content-Disposition"].startswith("inline")
    shown = elements(signed_in(operator).get("/lots/AD-1/"), ".files img")
    assert [image["src"] for image in shown] == [f"/attachments/{pk}/"]


def test_only_the_signed_in_download_and_only_the_shop_attaches(api, client, operator, integrator, lot):
    pk = upload(api(operator)).json()["id"]
    assert client.get(f"/attachments/{pk}/")["Location"].startswith("/sign-in/")
    assert client.get(f"/api/v1/attachments/{pk}/").status_code == 401
    assert upload(api(integrator)).status_code == upload(api(operator, read_only=True)).status_code == 403


def test_a_limited_token_sees_only_its_fleets_files(api, engineer, fleet, lot):
    other = make_fleet(engineer, "OTHER")
    subjects = [(add_coupon(each, engineer, "T1"), each) for each in (fleet, other)] + [(lot, None)]
    own, foreign, shared = (attach(subject=s, fleet=f, name="a", content=b"abc", actor=engineer) for s, f in subjects)
    limited = api(engineer, fleets=["SECTOR"])
    assert [row["id"] for row in limited.get("attachments/").json()["results"]] == [own.pk]
    assert limited.get(f"attachments/{own.pk}/").getvalue() == b"abc"
    assert [limited.get(f"attachments/{each.pk}/").status_code for each in (foreign, shared)] == [404, 404]
    assert upload(limited, path="fleets/OTHER/coupons/T1/").status_code == 404
    assert [event.fleet for event in Event.objects.filter(kind="file.attached").order_by("pk")] == [
        "SECTOR",
        "OTHER",
        "",
    ]


def test_a_full_disk_is_a_clear_error_and_leaves_nothing(api, operator, lot, folder, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    client = api(operator)
    monkeypatch.setattr(os, "fsync", full)
    answer = upload(client)
    assert (answer.status_code, answer.json()["code"]) == (507, "out_of_space")
    assert (stored(folder), Attachment.objects.count()) == ([], 0)


def test_no_row_commits_unless_the_files_name_is_on_disk(operator, lot, monkeypatch):
    def fail_on_folders(descriptor):
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            raise OSError(errno.EIO, "Input/output error")

    monkeypatch.setattr(os, "fsync", fail_on_folders)
    with pytest.raises(OSError, match="Input/output"):
        attach(subject=lot, fleet=None, name="a", content=b"abc", actor=operator)
    assert not Attachment.objects.exists()
    assert not Event.objects.filter(kind="file.attached").exists()


def test_a_write_that_fails_leaves_no_file_and_takes_none_that_is_on_record(operator, lot, folder):
    attach(subject=lot, fleet=None, name="first", content=b"abc", actor=operator)
    with suppress(TooLarge), writing():
        for content in (b"abc", b"def"):
            attach(subject=lot, fleet=None, name="second", content=content, actor=operator)
        raise TooLarge("The third file")
    assert stored(folder) == [f"ba/{ABC}"]


def test_a_large_upload_is_on_disk_before_its_write_holds_up_others(api, operator, lot, folder, monkeypatch):
    synced, content = [], os.urandom(3 * 2**20)

    def sync(descriptor):
        if stat.S_ISREG((found := os.fstat(descriptor)).st_mode):
            synced.append((found.st_size, is_writing()))

    monkeypatch.setattr(os, "fsync", sync)
    assert upload(api(operator), content, headers={"Idempotency-Key": "k"}).status_code == 201
    assert synced == [(len(content), False)]
    [name] = stored(folder)
    assert (name[3:], (folder / name).read_bytes()) == (sha256(content).hexdigest(), content)


def test_a_killed_servers_staged_file_is_cleared_but_not_one_in_progress(api, operator, lot, folder):
    folder.mkdir()
    for name in (".draft-old", ".draft-new"):
        (folder / name).write_bytes(b"ab")
    os.utime(folder / ".draft-old", (0, 0))
    upload(api(operator))
    assert sorted(stored(folder)) == [".draft-new", f"ba/{ABC}"]


def test_an_empty_file_and_one_past_the_limit_are_refused(api, operator, lot, folder, settings):
    settings.UPLOAD_LIMIT_BYTES = 2**20
    assert upload(api(operator), b"").json()["errors"][0]["field"] == "file"
    assert upload(api(operator), bytes(2**20 + 1)).status_code == 413
    with pytest.raises(TooLarge, match="big is over the limit of 1 MB"):
        attach(subject=lot, fleet=None, name="big", content=bytes(2**20 + 1), actor=operator)
    assert stored(folder) == []


@pytest.mark.parametrize(
    ("given", "kept"),
    [("../../x.csv", "x.csv"), ("C:\\a\\证书.pdf", "证书.pdf"), ("a\r\nb\0\u202e.txt", "ab.txt"), ("..", "file")],
)
def test_a_name_loses_its_folders_and_invisible_characters(operator, lot, given, kept):
    assert attach(subject=lot, fleet=None, name=given, content=b"abc", actor=operator).name == kept


@pytest.mark.parametrize(
    ("damage", "word"), [(lambda path: path.write_bytes(b"abd"), "altered"), (lambda path: path.unlink(), "missing")]
)
def test_a_damaged_file_is_named_never_served_and_mended_by_its_original(api, operator, lot, folder, damage, word):
    pk = upload(api(operator)).json()["id"]
    damage(folder / "ba" / ABC)
    with pytest.raises(Difference, match=rf"a\.txt, on lot AD-1.*{word}"):
        verify_files()
    assert api(operator).get(f"attachments/{pk}/").json()["code"] == "file_damaged"
    upload(api(operator))
    assert verify_files() == "1 attached files match their hashes"


def test_a_page_attaches_all_its_files_or_none(signed_in, operator, lot):
    def send(*contents):
        files = [SimpleUploadedFile(f"<b>{number}.txt", content) for number, content in enumerate(contents)]
        return signed_in(operator).post("/lots/AD-1/attach/", {"file": files}, follow=True)

    assert [send().status_code, send(b"abc", b"").status_code, Attachment.objects.count()] == [400, 400, 0]
    assert text(send(b"abc", b"def"), "[role=status]") == "Attached <b>0.txt and <b>1.txt."


def test_the_database_refuses_an_image_type_that_a_browser_could_run(operator, lot):
    attach(subject=lot, fleet=None, name="a", content=b"abc", actor=operator)
    with pytest.raises(IntegrityError, match="known_image_type"):
        Attachment._base_manager.update(image_type="image/svg+xml")


def test_many_subjects_files_take_one_query(engineer, fleet, lot, django_assert_num_queries):
    other = make_lot(engineer, "AD-2")
    make_lot(engineer, "BARE")
    for subject, name in [(lot, "a"), (other, "b"), (lot, "c"), (fleet, "not a lot's")]:
        attach(subject=subject, fleet=None, name=name, content=b"abc", actor=engineer)
    with django_assert_num_queries(1):
        found = files_by_subject(Lot, Lot.objects.all())
        names = {pk: [f"{file} by {file.by}" for file in files] for pk, files in found.items()}
    assert names == {lot.pk: ["a by engineer", "c by engineer"], other.pk: ["b by engineer"]}
