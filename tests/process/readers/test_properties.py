"""Rules that hold for any file. Set BONDTRACK_FUZZ_EXAMPLES for a longer search."""

import csv
import io
import math
import os
from unittest import mock

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from process import readers
from process.rules.errors import Refusal
from tests.process.readers.building import lines

seeded = settings(
    max_examples=int(os.environ.get("BONDTRACK_FUZZ_EXAMPLES", 60)),
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
SAMPLES = {
    "coupons": "Report\nserial,load,Fmax (kN),area_mm2,date\nT1,shear,6.6,500,13.01.2026\nT2,shear,7,500,\nMean,,6.8\n",
    "curve": lines("Area,5,mm2\nTime,Force,Travel\ns,kN,mm", [(i, f'"{i % 9 * 1.5}"', i / 8) for i in range(30)]),
    "points": "Point   X (mm)   Y     Z\nA01     1.5      -2    0\nA02     3.25     4     1\n",
    "pad_pattern": "name,kind,x,y,diameter\nA01,axial,1.5,2,25\nL01,lateral,3,4,25\n",
    "climate": lines("Date;Time;Temp °F;RH %", [("01/13/26", f"{i}:00", "75,2", 40) for i in range(20)], ";"),
    "profile": lines("Lateral um\tRaw nm", [(i, i // 10 * 900) for i in range(20)], "\t"),
    "layout": "position,x (m),y (m)\nA1,0,2.5\nA2,1.08,1.87\n",
    "segments": "serial,position,grit (um)\nS1,A1,9\nS2,A2,9\n",
}
PIECES = [
    *'\n\r\t ,;|"#-.:/(°0179eE²٣，\x00\x02\x0c\x85',
    "1e999",
    "nan",
    "kN",
    "Mean",
    "99999",
    "unit",
    "+01:00",
    "<table>",
]
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(["", *PIECES])), min_size=1, max_size=6)


@pytest.mark.parametrize("kind", SAMPLES)
@seeded
@given(EDITS, st.sampled_from(["utf-8", "utf-8", "utf-16", "gb18030"]))
def test_a_damaged_file_gives_finite_values_or_a_refusal(kind, edits, encoding):
    text = SAMPLES[kind]
    for place, length, piece in edits:
        start = int(place * len(text))
        text = text[:start] + piece + text[start + length :]
    try:
        reading = getattr(readers, f"read_{kind}")(text.encode(encoding))
    except Refusal as refusal:
        assert all(fault.message for fault in refusal.faults)
        return
    holders = getattr(reading, "rows", [reading])
    values = [getattr(holder, name) for holder in holders for name in holder.__dataclass_fields__]
    assert all(math.isfinite(value) for value in values if isinstance(value, float))


@seeded
@given(
    st.lists(st.integers(0, 10**8), min_size=3, max_size=60),
    st.sampled_from(",;\t|"),
    st.sampled_from([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " ")]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_a_curve_reads_back_from_any_dialect(hundredths, separator, marks, quoting, line_end):
    forces = [value / 100 for value in [*hundredths, 1]]
    spell = str.maketrans({".": marks[0], ",": marks[1]})
    file = io.StringIO()
    writer = csv.writer(file, delimiter=separator, quoting=quoting, lineterminator=line_end)
    writer.writerows([["Time (s)", "Load (N)"], *([i, f"{f:,.2f}".translate(spell)] for i, f in enumerate(forces))])
    assert readers.read_curve(file.getvalue().encode()).force_n.tolist() == forces


def outcome(data, options):
    try:
        curve = readers.read_curve(data, options)
    except Refusal as refusal:
        return str(refusal)
    return curve.force_n.tolist(), curve.lines.tolist()


@seeded
@given(
    st.lists(
        st.text('0123,,.. -e"', max_size=9) | st.from_regex(r"[0-9]{0,4}([.,][0-9]{3}){1,2}", fullmatch=True),
        max_size=2,
    ),
    st.sampled_from([",", ";", "\t", "   "]),
    st.sampled_from(".,"),
    st.sampled_from(["{}{}{}", '{}{}"{}"', '"{}"{}"{}"', "{0}{1}{2}{1}", "{0}{1}{2}{1}ok"]),
)
def test_reading_in_blocks_gives_what_reading_cell_by_cell_does(cells, separator, mark, pattern):
    rows = [[pattern.format(i, separator, force)] for i, force in enumerate([*range(1, 30), *cells, 5, 0])]
    header = ["Time (s)", "Load (N)"]
    if pattern.endswith("ok"):
        header.append("Note")
    data = lines(separator.join(header), rows).encode()
    options = readers.Options(decimal_mark=mark)
    with mock.patch("process.readers.series._Walk._at_once", return_value=None):
        expected = outcome(data, options)
    assert outcome(data, options) == expected
