"""The `bondtrack` command. `manage.py` is the same, and both pass other names on to Django."""

import argparse
import os
import sys
from importlib import import_module

from bondtrack import __version__
from process.rules.errors import Refusal

COMMANDS = {
    "demo": "Seed demo data, print sign-ins and serve",
    "serve": "Migrate and serve",
    "user": "Add a person, or set their password",
    "token": "Make an API token",
    "verify": "Check the ledger and the evidence, or a data package",
    "backup": "Write the database and attachments to one archive",
    "restore": "Fill an empty database from an archive",
    "limits": "Strength limits from a coupon file",
    "read": "Show what an instrument file holds",
    "athermal": "Athermal bond thickness",
    "glass": "Design strength of glass",
}


def overview() -> str:
    """What `bondtrack --help` prints."""
    commands = "".join(f"  {name:<10}{summary}\n" for name, summary in COMMANDS.items())
    return f"usage: bondtrack COMMAND [options]\n\n{commands}\n`bondtrack COMMAND --help` gives a command's options."


def main(argv: list[str] | None = None) -> int:
    """Run a command, and return its exit status. A refusal is printed without a traceback."""
    words = sys.argv[1:] if argv is None else argv
    name, *rest = words or ["--help"]
    if name in ("-h", "--help", "help"):
        print(overview())
        return 0
    if name == "--version":
        print(__version__)
        return 0
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "bondtrack.settings")
    try:
        return _run(name, rest)
    except Refusal as refusal:
        print(f"bondtrack {name}: {refusal}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        # The reader, such as `head`, has all that it wants. Python would complain again as it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        from django.db import DatabaseError, OperationalError

        # Locked, full, gone or corrupt. The other subclasses are faults of BondTrack's own, and keep their traceback.
        if type(error) not in (DatabaseError, OperationalError):
            raise
        print(f"bondtrack {name}: The database failed: {str(error).splitlines()[0]}", file=sys.stderr)
        return 1


def _run(name: str, arguments: list[str]) -> int:
    if name not in COMMANDS:
        from django.core.management import execute_from_command_line

        execute_from_command_line(["bondtrack", name, *arguments])
        return 0
    # Imported late, so that the calculators start without Django and touch no data folder.
    command = import_module(f"bondtrack.commands.{name}")
    parser = argparse.ArgumentParser(prog=f"bondtrack {name}", description=COMMANDS[name])
    command.add_arguments(parser)
    return command.run(parser.parse_args(arguments)) or 0
