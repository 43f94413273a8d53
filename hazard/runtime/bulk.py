"""Writes many rows at once."""

from collections.abc import Iterable, Sequence

from django.db import connection
from django.db.models import Model


def copy_rows(model: type[Model], columns: Sequence[str], rows: Iterable[Sequence]) -> None:
    """Inserts with COPY, which is about ten times faster than bulk_create."""
    _copy(model._meta.db_table, columns, rows)


def upsert_rows(model: type[Model], columns: Sequence[str], rows: Iterable[Sequence]) -> None:
    """Inserts with COPY, updating the rows whose first column is already there. It needs a transaction."""
    table, names = model._meta.db_table, _quoted(columns)
    updates = ", ".join(f'"{column}" = EXCLUDED."{column}"' for column in columns[1:])
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE TEMPORARY TABLE incoming AS SELECT {names} FROM {table} WITH NO DATA")
        _copy("incoming", columns, rows)
        cursor.execute(
            f"INSERT INTO {table} ({names}) SELECT {names} FROM incoming "
            f'ON CONFLICT ("{columns[0]}") DO UPDATE SET {updates}; DROP TABLE incoming'
        )


def _copy(table: str, columns: Sequence[str], rows: Iterable[Sequence]) -> None:
    with connection.cursor() as cursor, cursor.copy(f"COPY {table} ({_quoted(columns)}) FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)


def _quoted(columns: Sequence[str]) -> str:
    return ", ".join(f'"{column}"' for column in columns)
