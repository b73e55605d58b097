"""Real exports, against values that were taken from them independently."""

import json

import pytest

from bondtrack.cli import main
from tests.reference import reference_path

pytestmark = pytest.mark.slow


def test_every_reference_file_gives_its_values_with_no_options(capsys):
    manifest = json.loads(reference_path("instruments", "manifest.json").read_text(encoding="utf-8"))
    assert len(manifest) >= 11
    for entry in manifest:
        assert main(["read", entry["kind"], str(reference_path("instruments", entry["file"])), "--json"]) == 0
        found = json.loads(capsys.readouterr().out)
        if isinstance(rows := found.get(entry["kind"]), list):
            found = {"count": len(rows), "first": rows[0], "first_peak_load_n": rows[0].get("peak_load_n")}
        for name, expected in entry["expect"].items():
            value = {key: found[name][key] for key in expected} if name == "first" else found[name]
            assert value == pytest.approx(expected, abs=5e-4 if name.endswith("_c") else 1e-4), (entry["file"], name)
