"""Tables that have no versions of their own, such as postal codes, keep what a load replaces in them."""

import json
import zlib
from collections.abc import Sequence
from typing import NamedTuple

from django.apps import apps
from django.db import connection
from django.db.models import Model

from hazard.runtime.bulk import copy_rows, upsert_rows

from .models import Dataset, ReplacedRows


class Replacement(NamedTuple):
    """Rows that take the place of all those with the same values in the first column."""

    model: type[Model]
    columns: Sequence[str]
    rows: Sequence[Sequence]
    after_rollback: Sequence[Sequence] = ()  # new rows that a rollback must keep, as it is to leave them
    kept_if: str = ""  # a boolean column that saves a new row from a rollback


def replace_rows(dataset: Dataset, replacement: Replacement) -> None:
    """What was there is stored as zlib over JSON, with each value in PostgreSQL's text form."""
    model, columns, rows, after_rollback, kept_if = replacement
    keys = sorted({row[0] for row in rows})
    with connection.cursor() as cursor:
        selected = ", ".join(f'"{column}"::text' for column in columns)
        cursor.execute(
            f'SELECT {selected} FROM {model._meta.db_table} WHERE "{columns[0]}" = ANY(%s) '
            f'ORDER BY "{model._meta.pk.column}"',
            [keys],
        )
        before = [*cursor.fetchall(), *after_rollback]
    content = {"model": model._meta.label, "columns": list(columns), "keys": keys, "rows": before}
    content["kept_if"] = kept_if
    ReplacedRows.objects.create(dataset=dataset, content=zlib.compress(json.dumps(content).encode()))
    _write(model, columns, keys, rows)


def restore_rows(dataset: Dataset) -> None:
    for replaced in dataset.replaced_rows.order_by("-pk"):
        content = json.loads(zlib.decompress(replaced.content))
        _write(apps.get_model(content.pop("model")), **content)


def _write(
    model: type[Model], columns: Sequence[str], keys: list[str], rows: Sequence[Sequence], kept_if: str = ""
) -> None:
    # Where a key has one row, it is updated in place, so that its other columns stay.
    is_unique = model._meta.get_field(columns[0]).unique
    gone = sorted(set(keys) - {row[0] for row in rows}) if is_unique else keys
    with connection.cursor() as cursor:
        unless = f' AND NOT "{kept_if}"' if kept_if else ""
        cursor.execute(f'DELETE FROM {model._meta.db_table} WHERE "{columns[0]}" = ANY(%s){unless}', [gone])
    (upsert_rows if is_unique else copy_rows)(model, columns, rows)
