"""`bondtrack restore FILE`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from bondtrack import startup


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="an archive that `bondtrack backup` wrote")


def run(args: Namespace) -> None:
    with startup.alone():
        from process.backups.restore import restore

        manifest = restore(args.file)
        startup.fill_derived()
    print(f"Restored {manifest.summary()}, as of {manifest.made_at:%Y-%m-%d %H:%M} UTC.")
