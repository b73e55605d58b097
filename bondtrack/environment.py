"""The `BONDTRACK_…` environment variables, each refused by name if it is wrong."""

import os
import secrets
from collections.abc import Sequence
from contextlib import suppress
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import dj_database_url

from process.rules.errors import Invalid


def choice(name: str, choices: Sequence[str], default: str) -> str:
    """A variable that holds one of a few words, in capitals."""
    value = os.environ.get(name, "").upper() or default
    if value not in choices:
        raise Invalid(f"Give one of {', '.join(choices)}.", field=name)
    return value


def flag(name: str) -> bool:
    """A variable that is on or off. Unset, it is off."""
    return choice(name, ["1", "TRUE", "YES", "0", "FALSE", "NO"], "0") in ("1", "TRUE", "YES")


def networks(name: str) -> list[IPv4Network | IPv6Network]:
    """A variable that holds a list of networks, or a flag for all or none."""
    with suppress(Invalid):
        return [ip_network("0.0.0.0/0"), ip_network("::/0")] if flag(name) else []
    try:
        return [ip_network(part) for part in os.environ[name].replace(",", " ").split()]
    except ValueError:
        raise Invalid("Give networks such as 10.20.0.0/16,fd00::/8, or 1 for all.", field=name) from None


def time_zone() -> str:
    """The name of the site's time zone."""
    name = os.environ.get("BONDTRACK_TIME_ZONE") or "UTC"
    try:
        return ZoneInfo(name).key
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise Invalid(f"{name!r} is not a zone such as Pacific/Honolulu.", field="BONDTRACK_TIME_ZONE") from None


def redis_url() -> str:
    """The broker's address, or an empty string for one bench."""
    url = os.environ.get("BONDTRACK_REDIS_URL", "")
    if url and not url.startswith(("redis://", "rediss://", "redis+socket://")):
        raise Invalid("Give redis://HOST:PORT/NUMBER.", field="BONDTRACK_REDIS_URL")
    return url


def database(data_dir: Path) -> dict[str, Any]:
    """Django's settings for the database: the PostgreSQL that the URL names, or else SQLite in the data folder."""
    url = os.environ.get("BONDTRACK_DATABASE_URL")
    if not url:
        pragmas = "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA journal_size_limit=67108864"
        return {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": data_dir / "bondtrack.sqlite3",
            "CONN_MAX_AGE": None,
            "OPTIONS": {"init_command": pragmas, "transaction_mode": "IMMEDIATE", "timeout": 60},
        }
    with suppress(ValueError):
        parsed = dj_database_url.parse(url, conn_max_age=None, conn_health_checks=True)
        if parsed["ENGINE"] == "django.db.backends.postgresql" and parsed["NAME"]:
            # With JIT, a large site would spend 150 ms compiling a chart's query, which runs in 15.
            # The threshold applies only to process/ledger/prepared.py: Django's own cursors never prepare.
            defaults = {"connect_timeout": 10, "options": "-c jit=off", "prepare_threshold": 2}
            return {**parsed, "OPTIONS": defaults | parsed.get("OPTIONS", {})}
    # The URL is not quoted, because it may hold a password.
    raise Invalid("Give postgres://USER:PASSWORD@HOST/NAME, or leave it unset.", field="BONDTRACK_DATABASE_URL")


def data_folder() -> tuple[Path, str]:
    """The folder and its secret key, both made on first use."""
    folder = Path(os.environ.get("BONDTRACK_DATA_DIR") or "bondtrack-data").expanduser().resolve()
    try:
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        return folder, _secret(folder / "secret-key")
    except OSError as error:
        raise Invalid(f"Cannot use {error.filename or folder}: {error.strerror}.", field="BONDTRACK_DATA_DIR") from None


def _secret(path: Path) -> str:
    """The key in this file, made if there is none. Linking a finished file into place lets two processes start."""
    if not path.exists():
        draft = path.with_name(f"{path.name}.{secrets.token_hex(8)}")
        try:
            draft.touch(mode=0o600)
            draft.write_text(secrets.token_urlsafe(64))
            with suppress(FileExistsError):
                path.hardlink_to(draft)
        finally:
            draft.unlink(missing_ok=True)
    return path.read_text().strip()
