"""The reader's speed against pandas, and what a refusal costs: `python -m tests.benchmarks.reader`.

Times are processor seconds, the best of seven. Exits 1 if a target is missed.
"""

import io
import subprocess
import sys
import tempfile
import time
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

from process.readers import MAX_BYTES, read_curve

ROWS = 1_000_000
# The pattern of a row, what to respell in it, and what pandas is told.
DIALECTS = {
    "commas": ("{:.3f},{:.5f},{:.3f}\n", {}, {}),
    "semicolons, decimal commas, CR LF": ("{:.3f};{:.5f};{:.3f}\r\n", {".": ","}, {"sep": ";", "decimal": ","}),
    "quotes, thousands commas": ('"{:,.3f}","{:.5f}","{:,.3f}"\n', {}, {"thousands": ","}),
    "padding": ("{:12.3f}{:12.5f}{:12.3f}\n", {}, {"sep": r"\s+"}),
}
# A program that runs `bondtrack read`, and prints its exit code, processor seconds and peak megabytes.
MEASURED = """
import contextlib, io, re, resource, sys, time
from bondtrack.cli import main
with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
    code = main(["read", *sys.argv[1:]])
child = resource.getrusage(resource.RUSAGE_CHILDREN)
own_kb = int(re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1])
print(code, time.process_time() + child.ru_utime + child.ru_stime, (own_kb + child.ru_maxrss) // 1024)
"""


def curve(rows, dialect="commas"):
    """The file of a force curve."""
    pattern, respelling, told = DIALECTS[dialect]
    seconds = np.arange(rows) / 100
    force = 7000 * np.sin(np.pi * np.arange(rows) / rows) + np.random.default_rng(1).normal(0, 2, rows)
    body = "".join(map(pattern.format, seconds.tolist(), (seconds / 5000).tolist(), force.tolist()))
    separator = "  " if dialect == "padding" else told.get("sep", ",")
    header = separator.join(["Time(s)", "Extension(mm)", "Force(N)"])
    return f"{header}\n{body.translate(str.maketrans(respelling))}".encode()


def best(*works):
    """The best time of each work. They take turns, so that a busy spell on the machine slows all alike."""
    times = np.zeros((7, len(works)))
    for turn, which in np.ndindex(times.shape):
        start = time.process_time()
        works[which]()
        times[turn, which] = time.process_time() - start
    return times.min(axis=0)


def speed(dialect):
    """Prints the reader's time beside that of pandas, and gives whether the targets are met."""
    data, told = curve(ROWS, dialect), DIALECTS[dialect][2]
    read, frame = read_curve(data), pd.read_csv(io.BytesIO(data), **told)
    theirs, ours, tenth = best(
        lambda: pd.read_csv(io.BytesIO(data), **told),
        partial(read_curve, data),
        partial(read_curve, curve(ROWS // 10, dialect)),
    )
    assert np.allclose(read.force_n, frame["Force(N)"])
    print(
        f"{dialect}: {ours:.2f} s, pandas {theirs:.2f} s, {ours / theirs:.1f}×; ten times the rows {ours / tenth:.1f}×"
    )
    return ours <= 3 * theirs and ours <= 12 * tenth


def workbook(corner="B2", rows=0):
    """An xlsx file with a cell at `corner`, and `rows` more rows, which go straight into its XML for speed."""
    book = openpyxl.Workbook()
    book.active["A1"] = "Force (N)"
    book.active[corner] = 1
    plain, file = io.BytesIO(), io.BytesIO()
    book.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in source.namelist():
            head, end, tail = source.read(name).partition(b"</sheetData>")
            with archive.open(name, "w") as part:
                part.write(head)
                if end:
                    for _ in range(rows // 1000):
                        part.write(b"<row><c><v>1</v></c></row>" * 1000)
                part.write(end + tail)
    return file.getvalue()


def climate():
    """The file of a climate log."""
    times = np.datetime64("2026-01-01T00:00:00") + np.arange(ROWS) * 10
    return ("Time,Temp (°C),RH (%)\n" + "".join(f"{time},24.5,40.1\n" for time in times.astype(str))).encode()


READ, REFUSED = 0, 1
# Each file's kind, the exit code that `bondtrack read` should give, and what makes it.
FILES = {
    "a curve of a million rows": ("curve", READ, lambda: curve(ROWS)),
    "a curve of 1.9 million rows": ("curve", READ, lambda: curve(1_900_000)),
    "a log of a million rows": ("climate", READ, climate),
    "a workbook of a million rows": ("curve", READ, lambda: workbook(rows=ROWS)),
    "a file of 128 MB": ("curve", REFUSED, lambda: b"1,2\n" * (MAX_BYTES // 2)),
    "30 million rows": ("curve", REFUSED, lambda: b"1\r" * 30_000_000),
    "one row of 60 MB": ("curve", REFUSED, lambda: b"1," * 30_000_000),
    "a workbook that unpacks to 1 GB": ("curve", REFUSED, lambda: workbook(rows=40_000_000)),
    "a workbook of 9 million rows": ("curve", REFUSED, lambda: workbook(rows=9_000_000)),
    "a cell at XFD1048576": ("curve", REFUSED, lambda: workbook("XFD1048576")),
    "a cell at CA1000000": ("curve", REFUSED, lambda: workbook("CA1000000")),
}


def cost(name):
    """Prints what reading one of `FILES` takes, and gives whether it ends as it should, in under 500 MB."""
    kind, expected, build = FILES[name]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "file")
        file.write_bytes(build())
        command = [sys.executable, "-c", MEASURED, kind, file]
        code, seconds, megabytes = subprocess.run(command, capture_output=True, check=True).stdout.split()
    print(f"{name}: {'refused' if int(code) else 'read'} in {float(seconds):.1f} s and {int(megabytes)} MB")
    return int(code) == expected and int(megabytes) < 500


if __name__ == "__main__":
    met = [speed(dialect) for dialect in DIALECTS]
    met += [cost(name) for name in FILES]
    sys.exit(0 if all(met) else 1)
