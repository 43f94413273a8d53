"""For a list that is of use only if every row is."""

import math
from collections.abc import Callable, Iterable
from typing import TypeVar

import shapely

from .records import FormatError
from .table import Row

_FAULTS_NAMED = 5
_Record = TypeVar("_Record")


def read_all_or_refuse(
    rows: Iterable[tuple[str, Row, shapely.Geometry | None]],
    read: Callable[[Row, shapely.Geometry | None], _Record],
    max_rows: float = math.inf,
) -> list[_Record]:
    """Each row comes with the noun that a message calls it by, and with its shape."""
    records, faults = list[_Record](), list[str]()
    for noun, row, geometry in rows:
        try:
            if row.fault:
                raise FormatError(row.fault)
            records.append(read(row, geometry))
        except FormatError as error:
            faults.append(f"{noun} {row.number}: {error}")
        if len(faults) == _FAULTS_NAMED:
            raise FormatError("; ".join([*faults, "there may be more"]))
        if len(records) > max_rows:
            raise FormatError(f"it has more than the limit of {max_rows:,} rows")
    if faults or not records:
        raise FormatError("; ".join(faults) or "it has no rows")
    return records
