"""Every locality with its towns, from a local copy that is made again whenever the table has changed."""

import marshal
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.db import connection

from .models import Dataset, Locality


class LocalityRow(NamedTuple):
    code: str
    municipality: str
    name: str
    lat: float
    lon: float
    towns_json: str


def locality_rows() -> list[LocalityRow]:
    """PostgreSQL takes ten times as long to write out the towns as the copy takes to read."""
    path, stamp = Path(settings.JRISQ_HOME) / "cache" / "localities", _stamp()
    with suppress(OSError, EOFError, ValueError, TypeError):  # missing, or cut short by a crash
        stamp_of_copy, rows = marshal.loads(path.read_bytes())
        if stamp_of_copy == stamp:
            return list(map(LocalityRow._make, rows))
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT code, municipality_id, name, ST_Y(centre), ST_X(centre), towns::text "
            f"FROM {Locality._meta.db_table}"
        )
        rows = cursor.fetchall()
    with suppress(OSError):  # a full disk must not stop a report
        _replace(path, marshal.dumps((stamp, rows)))
    return list(map(LocalityRow._make, rows))


def _stamp() -> str:
    """Any write gives a row another place or transaction. The datasets tell one database from another."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT md5(string_agg(ctid::text || xmin::text, '' ORDER BY ctid)), "
            f"(SELECT max(uuid::text) FROM {Dataset._meta.db_table} WHERE is_current) "
            f"FROM {Locality._meta.db_table}"
        )
        return repr((sys.implementation.cache_tag, LocalityRow._fields, cursor.fetchone()))


def _replace(path: Path, content: bytes) -> None:
    path.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / path.name
        draft.write_bytes(content)
        draft.replace(path)
