"""For the few statements that every request of a crowd runs."""

import time
from collections.abc import Mapping, Sequence
from typing import Any

import psycopg
from django.db import connection

_PLAN_LIFETIME_S = 5  # a plan that suits a near-empty table does not suit it a minute into a flood


def fetch_prepared(statement: str, parameters: Sequence[Any] | Mapping[str, Any] = ()) -> list[tuple]:
    """PostgreSQL keeps its plan. Building and planning it each time would cost more than running it."""
    statement += f"-- {time.monotonic() // _PLAN_LIFETIME_S}"
    connection.close_if_health_check_failed()
    connection.ensure_connection()
    with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as cursor:
        return cursor.execute(statement, parameters, prepare=True).fetchall()
