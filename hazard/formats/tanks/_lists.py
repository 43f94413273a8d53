"""A JSON list of objects, wherever a table will do."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import TypeVar

import shapely

from .._features import SHAPEFILE_SIGNATURE
from .._json import with_flags_as_text
from .._whole_lists import read_all_or_refuse
from ..shaped_rows import MAX_BYTES, File, read_records
from ..table import STATION_HEADINGS, Headings, Row, find_columns, json_row
from ..text import decode, parse_json

_JSON_START = re.compile(r'\s*(\{|\[\s*([\[\]{"]|$))')  # a table's title may start with a bracket too
_Record = TypeVar("_Record")


def json_rows(text: str, headings: Headings) -> list[Row] | None:
    """Of a list, or of one object. None if the text is a table or GeoJSON."""
    if not _JSON_START.match(text):
        return None
    document = parse_json(text)
    if isinstance(document, dict) and {"features", "geometry"} & document.keys():
        return None
    columns_of = lru_cache(maxsize=16)(partial(find_columns, known=headings))
    entries = document if isinstance(document, list) else [document]
    return [
        json_row(number, with_flags_as_text(entry), columns_of) for number, entry in enumerate(entries, 1)
    ]


def read_list(
    file: File,
    headings: Headings,
    required: Sequence[str],
    read: Callable[[Row, shapely.Geometry | None], _Record],
) -> list[_Record]:
    """As `read_records`: one bad row refuses the file."""
    headings = {"lat": STATION_HEADINGS["lat"], "lon": STATION_HEADINGS["lon"], **headings}
    is_shapefile = file.content.startswith(SHAPEFILE_SIGNATURE)
    rows = None if is_shapefile else json_rows(decode(file.content, MAX_BYTES), headings)
    if rows is None:
        return read_records(file, headings, required, read)
    return read_all_or_refuse((("row", row, None) for row in rows), read)
