"""For the few statements that every request of a crowd runs."""

import time
from collections.abc import Mapping, Sequence
from typing import Any

import psycopg
from django.db import DEFAULT_DB_ALIAS, InterfaceError, OperationalError, connections
from django.db.backends.base.base import BaseDatabaseWrapper

_PLAN_LIFETIME_S = 5  # a plan that suits a near-empty table does not suit it a minute into a flood


def fetch_prepared(statement: str, parameters: Sequence[Any] | Mapping[str, Any] = ()) -> list[tuple]:
    """PostgreSQL keeps its plan. Building and planning it each time would cost more than running it.

    Django would test the connection first. This tries it, and sends the statement again if it proves dead,
    so the statement must be harmless to repeat.
    """
    statement += f"-- {time.monotonic() // _PLAN_LIFETIME_S}"
    database = connections[DEFAULT_DB_ALIAS]
    try:
        return _fetch(database, statement, parameters)
    except (InterfaceError, OperationalError):
        if database.connection is None or database.in_atomic_block or not database.connection.closed:
            raise
    database.close()
    return _fetch(database, statement, parameters)


def _fetch(
    database: BaseDatabaseWrapper, statement: str, parameters: Sequence[Any] | Mapping[str, Any]
) -> list[tuple]:
    database.ensure_connection()
    with database.wrap_database_errors, psycopg.Cursor(database.connection) as cursor:
        return cursor.execute(statement, parameters, prepare=True).fetchall()
