"""Named locks in PostgreSQL, which hold across processes and machines."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection


def lock_until_commit(name: str, *, shared: bool = False) -> None:
    _call("pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock", name)


@contextmanager
def try_lock(name: str) -> Iterator[bool]:
    """Says whether the lock was free. It never waits."""
    is_held = _call("pg_try_advisory_lock", name)
    try:
        yield is_held
    finally:
        if is_held:
            _call("pg_advisory_unlock", name)


def try_lock_until_disconnected(name: str) -> bool:
    """Takes a lock for the life of this thread's connection, and says whether it has it. It never waits."""
    with connection.cursor() as cursor:
        # Or a machine that has lost its power would keep the lock for two hours.
        for setting, value in (("idle", "10"), ("interval", "5"), ("count", "3")):
            cursor.execute("SELECT set_config(%s, %s, false)", [f"tcp_keepalives_{setting}", value])
    return _call("pg_try_advisory_lock", name)


def _call(function: str, name: str) -> Any:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(hashtextextended(%s, 0))", [f"jrisq {name}"])
        return cursor.fetchone()[0]
