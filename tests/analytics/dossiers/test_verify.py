"""`bondtrack verify PACKAGE`. package-v1.zip, of simulated data, is kept as it was built: it must always verify."""

import json
import random
import subprocess
import sys
import warnings
from hashlib import sha256
from pathlib import Path
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZipFile, ZipInfo

import pytest

from analytics.dossiers.packages import verification
from bondtrack.cli import main
from tests.fixtures.installation import ROOT, foreign_environment

PACKAGE = Path(__file__).with_name("package-v1.zip")
PDF = "segments/SIM-1/traveler.pdf"


@pytest.fixture
def files():
    with ZipFile(PACKAGE) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture
def verify(tmp_path, capsys):
    """Takes a zip's bytes or its entries. Gives the complaint, which is empty if it verifies."""

    def run(content, compression=ZIP_DEFLATED):
        path = tmp_path / "package.zip"
        if isinstance(content, bytes):
            path.write_bytes(content)
        else:
            with ZipFile(path, "w", compression) as archive, warnings.catch_warnings(action="ignore"):
                for name, file in content.items() if isinstance(content, dict) else content:
                    archive.writestr(name, file)
        status, (said, complaint) = main(["verify", str(path)]), capsys.readouterr()
        assert (status, bool(said)) == ((1, False) if complaint else (0, True))
        return complaint.removeprefix("bondtrack verify: ")

    return run


def sealed(files):
    """With checksums that fit, as a forger would leave them."""
    contents = {name: file for name, file in files.items() if name not in ("manifest.json", "SHA256SUMS")}
    listed = [
        {"path": name, "size_bytes": len(file), "sha256": sha256(file).hexdigest()} for name, file in contents.items()
    ]
    contents["manifest.json"] = json.dumps(json.loads(files["manifest.json"]) | {"files": listed}).encode()
    return contents | {
        "SHA256SUMS": "".join(f"{sha256(file).hexdigest()}  {name}\n" for name, file in contents.items())
    }


def test_a_package_of_format_1_verifies_with_no_data_folder_or_database(tmp_path):
    nowhere = {"BONDTRACK_DATA_DIR": str(tmp_path / "data"), "BONDTRACK_DATABASE_URL": "nonsense"}
    env = foreign_environment() | nowhere | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-m", "bondtrack", "verify", PACKAGE]
    done = subprocess.run(command, env=env, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr, list(tmp_path.iterdir())) == (0, "", [])
    assert "with simulated data" in done.stdout
    assert sha256(PACKAGE.read_bytes()).hexdigest() in done.stdout


def test_a_package_that_was_unpacked_and_zipped_again_verifies(files, verify):
    assert verify({"segments/": b"", **dict(reversed(files.items()))}) == ""


def test_any_file_that_is_altered_or_missing_is_named(files, verify):
    for name, file in files.items():
        changed = file.replace(b"SIM-1", b"SIM-2") if b"SIM-1" in file else file + b" "
        assert verify(files | {name: changed}).startswith(f"{name} was altered")
        assert verify({other: files[other] for other in files if other != name}).startswith(f"{name} is missing")


def test_every_difference_is_named_at_once(files, verify):
    del files[PDF]
    assert verify(files | {"notes.txt": b"new", "\x1b[2J": b""}).splitlines() == [
        f"{PDF} is missing.",
        "notes.txt was added: the manifest does not list it.",
        "'\\x1b[2J' was added: the manifest does not list it.",
    ]


def rehashed(event):
    digest = sha256(f"{event['salt']}\n{event['content']}".encode()).hexdigest()
    link = sha256(f"{event['previous_hash']}\n{event['number']}\n{digest}".encode()).hexdigest()
    return event | {"digest": digest, "hash": link}


def edited(event):
    return event | {"content": event["content"].replace("engineer", "somebody")}


@pytest.mark.parametrize(
    ("forge", "complaint"),
    [
        (lambda first, rest: [first, *rest], ""),
        (lambda first, rest: [edited(first), *rest], "its content does not match its digest"),
        (lambda first, rest: [rehashed(edited(first)) | {"hash": first["hash"]}, *rest], "does not match its hash"),
        (lambda first, rest: [rehashed(edited(first)), *rest], "does not follow from the event before it"),
        (lambda first, rest: [first | {"kind": "segment.released"}, *rest], "is not what was hashed"),
        (lambda first, rest: [*rest, first], "is out of order"),
        (lambda first, rest: rest, "but the manifest says"),
        (lambda first, rest: [first | {"content": "[]"}, *rest], "line 1: this is not a ledger event"),
    ],
)
def test_a_forged_event_is_found_though_the_checksums_were_made_to_fit(files, verify, forge, complaint):
    first, *rest = map(json.loads, files["ledger.jsonl"].splitlines())
    files["ledger.jsonl"] = "".join(f"{json.dumps(event)}\n" for event in forge(first, rest)).encode()
    found = verify(sealed(files))
    assert complaint in found if complaint else not found


@pytest.mark.parametrize("name", ["../outside", "/absolute", "a\\b", "C:/a", "a/../../b"])
def test_a_name_that_would_unpack_elsewhere_is_refused_even_if_listed(files, verify, name):
    assert "its name is unsafe" in verify(sealed(files | {name: b""}))


def test_a_zip_that_is_no_package_gets_a_clear_message(files, verify, monkeypatch, capsys, tmp_path):
    link = ZipInfo("link")
    link.external_attr = 0o120777 << 16
    newer = json.dumps({"format": "bondtrack-package", "version": 2})
    assert "is a link" in verify([*files.items(), (link, b"elsewhere")])
    assert "is in the package twice" in verify([(PDF, b"first"), *files.items()])
    assert "compressed in a way" in verify(files, ZIP_BZIP2)
    assert "format version 2" in verify(files | {"manifest.json": newer})
    for manifest in (b"", b"[]", b"[" * 10**5, b"\xff", b'{"format": "other", "version": 2}'):
        assert "is not a BondTrack manifest" in verify(files | {"manifest.json": manifest})
    assert main(["verify", str(tmp_path / "absent.zip")]) == 1
    assert "No such file" in capsys.readouterr().err
    monkeypatch.setattr(verification, "MOST_BYTES_AT_ONCE", 2**20)
    assert "over the limit" in verify(files | {"manifest.json": b" " * 2**21})


@pytest.mark.slow
def test_a_cut_or_corrupted_download_never_gives_a_traceback(verify):
    whole, chance = PACKAGE.read_bytes(), random.Random(8)
    for length in (0, 10, len(whole) // 2, len(whole) - 1):
        assert "cut short" in verify(whole[:length])
    directory = whole.index(b"PK\x01\x02")
    complaints = []
    for place in [*chance.sample(range(directory), 40), *chance.sample(range(directory, len(whole)), 200)]:
        damaged = bytearray(whole)
        damaged[place] ^= chance.randrange(1, 256)
        complaints.append(verify(bytes(damaged)))
    # A time or a file mode in the zip's directory is not part of any file.
    assert sum(map(bool, complaints)) > 150
