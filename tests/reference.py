"""Published data that may not be copied into the project. Tests that need it skip without it."""

import json
import os
from pathlib import Path

import pytest

NO_REFERENCE_DATA = "BONDTRACK_REFERENCE_DATA is not set"


def reference_path(*parts):
    folder = os.environ.get("BONDTRACK_REFERENCE_DATA")
    if not folder:
        pytest.skip(NO_REFERENCE_DATA)
    return Path(folder, *parts)


def statistics_case(case_id):
    cases = json.loads(reference_path("statistics", "cases.json").read_text(encoding="utf-8"))
    return next(case for case in cases if case["id"] == case_id)
