"""The two kinds of transaction: one writer at a time, and a still view for long reads."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import InternalError, OperationalError, connection, transaction

from process.ledger.models import GENESIS_HASH

# A writer that has not had its turn by then gives up. A frozen process's other writers so leave the queue too.
WAIT_SECONDS = 60
# PostgreSQL ends a writer that is silent for this long, between two statements or while it is sent rows.
SILENCE_SECONDS = 120
_ENDED_FOR_SILENCE = "25P03"

# SQLite's own wait for its lock sleeps and polls, in no order. Threads queue here instead.
_sqlite_writer = threading.RLock()
_state = threading.local()


@contextmanager
def writing(*, savepoint: bool = True) -> Iterator[None]:
    """A service's transaction: `@writing()` or `with writing():`.

    It holds the ledger's head from the start, so whatever a service checks stays true until it commits,
    on both databases. Keep slow work outside it.

    Inside another, it is a savepoint, for which SQLite copies each changed page to a temporary file. With
    `savepoint=False` it is not: an error then also undoes the one around it, which fails even if it catches that.
    """
    if is_writing():
        with transaction.atomic(savepoint=savepoint):
            yield
            _fail_if_undone()
        return
    guard = _sqlite_turn() if connection.vendor == "sqlite" else _silence_as_an_outage()
    with guard, transaction.atomic():
        _lock_head()
        _state.writing = True
        try:
            yield
            _fail_if_undone()
        finally:
            _state.writing = False


def _fail_if_undone() -> None:
    """Raise an error where Django would roll back without one, and so let a caller report work that is not stored."""
    if transaction.get_rollback():
        raise RuntimeError("An error that undoes this transaction was caught inside it. Nothing was stored.")


def is_writing() -> bool:
    """Whether this thread is inside `writing()`."""
    return getattr(_state, "writing", False)


@contextmanager
def _sqlite_turn() -> Iterator[None]:
    if not _sqlite_writer.acquire(timeout=WAIT_SECONDS):
        raise OperationalError("database is locked")
    try:
        yield
    finally:
        _sqlite_writer.release()


@contextmanager
def _silence_as_an_outage() -> Iterator[None]:
    """Report a writer that was ended for its silence as an outage: nothing was stored, and it can be sent again."""
    try:
        yield
    except InternalError as error:
        if getattr(error.__cause__, "sqlstate", "") != _ENDED_FOR_SILENCE:
            raise
        raise OperationalError(*error.args) from error


def _lock_head() -> None:
    # On SQLite, BEGIN IMMEDIATE has taken the lock already.
    select = "SELECT 1 FROM ledger_head WHERE id = 1"
    if connection.vendor == "postgresql":
        # These are set before the row is locked, and for this transaction alone, so long reads are never cut.
        select = f"""
            SELECT set_config('lock_timeout', '{WAIT_SECONDS}s', true),
                set_config('idle_in_transaction_session_timeout', '{SILENCE_SECONDS}s', true),
                set_config('tcp_user_timeout', '{SILENCE_SECONDS}s', true)
            FROM ledger_head WHERE id = 1 FOR UPDATE
        """
    with connection.cursor() as cursor:
        cursor.execute(select)
        if cursor.fetchone() is None:
            insert = "INSERT INTO ledger_head (id, number, hash) VALUES (1, 0, %s) ON CONFLICT DO NOTHING"
            cursor.execute(insert, [GENESIS_HASH])
            cursor.execute(select)


@contextmanager
def reading() -> Iterator[None]:
    """See the database as it stood at one moment, without holding up writers. Don't write inside it."""
    if not transaction.get_autocommit() or getattr(_state, "reading", False):
        yield
        return
    # Not `transaction.atomic`, which on SQLite would take the write lock.
    begin = "BEGIN DEFERRED" if connection.vendor == "sqlite" else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
    with connection.cursor() as cursor:
        cursor.execute(begin)
    _state.reading = True
    try:
        yield
    except BaseException:
        transaction.rollback()
        raise
    else:
        _end_reading()
    finally:
        _state.reading = False


def _end_reading() -> None:
    if connection.vendor == "postgresql":
        # After a rollback, psycopg would forget its prepared statements.
        transaction.commit()
    else:
        transaction.rollback()
