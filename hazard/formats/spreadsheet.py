"""Writes CSV that Japanese Excel opens as it is, and in which text stays text."""

import codecs
import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

_FORMULA_STARTS = tuple("=+-@＝＋－＠")
_CHUNK_CHARACTERS = 1 << 16


def csv_chunks(rows: Iterable[Sequence[Any]]) -> Iterator[bytes]:
    yield codecs.BOM_UTF8  # without it, Excel reads the file as CP932
    text = io.StringIO()
    writer = csv.writer(text)
    for row in rows:
        writer.writerow(map(_as_cell, row))
        if text.tell() > _CHUNK_CHARACTERS:
            yield text.getvalue().encode()
            text.seek(0)
            text.truncate()
    yield text.getvalue().encode()


def _as_cell(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS) else cell
