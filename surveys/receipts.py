"""What a respondent is told. Its link holds neither their position nor their words."""

from functools import lru_cache
from typing import Any

import numpy as np
from django.core import signing
from numpy.typing import NDArray

from hazard.events.estimation.ground_motion import intensity_at, shown_intensities
from hazard.events.estimation.refined import RefinedSurface
from hazard.events.reports.published import open_report
from hazard.runtime.prepared import fetch_prepared
from hazard.science import mesh, scale

from .models import Response
from .opening import Opening

_SIDE = mesh.BLOCK_SIDE
_SALT = "jrisq receipts"
_COLUMNS = (
    "id",
    "event_id",
    "lat",
    "lon",
    "accuracy_m",
    "located_by",
    "municipality",
    "intensity",
    "lowest",
    "highest",
)


def receipt_token(response: Response) -> str:
    return signing.Signer(salt=_SALT, sep=".").sign(str(response.pk))


def find_response(token: str) -> Response | None:
    """With only the columns that a receipt needs."""
    try:
        pk = int(signing.Signer(salt=_SALT, sep=".").unsign(token))
    except signing.BadSignature:
        return None
    rows = fetch_prepared(f"SELECT {', '.join(_COLUMNS)} FROM surveys_response WHERE id = %s", [pk])
    return Response.from_columns(dict(zip(_COLUMNS, rows[0], strict=True))) if rows else None


def estimate_for(response: Response, report_id: int | None) -> float | None:
    if not report_id:
        return None
    report = open_report(report_id)
    if not isinstance(report.surface, RefinedSurface):  # it varies within a cell
        return intensity_at(report.surface, report.grid, [response.lat], [response.lon])[0]
    (cell,) = report.grid.cell_near(response.lat, response.lon)
    if cell < 0:
        return None
    block_row, north = divmod(int(report.grid.row_of(cell)), _SIDE)
    block_col, east = divmod(int(report.grid.cols[cell]), _SIDE)
    return shown_intensities(_pgv_in_block(report_id, block_row, block_col)[north, east : east + 1])[0]


@lru_cache(maxsize=2048)
def _pgv_in_block(report_id: int, block_row: int, block_col: int) -> NDArray:
    """In cm/s, by row and column. A block takes no longer than one cell, and respondents are neighbours."""
    report = open_report(report_id)
    rows = block_row * _SIDE + np.arange(_SIDE)
    cols = block_col * _SIDE + np.arange(_SIDE)
    cells = report.grid.cells.index_across(rows, cols)
    north, east = np.nonzero(cells >= 0)
    on_land = mesh.Cells.from_sorted(rows[north], cols[east])
    pgv_cm_s = np.full(cells.shape, np.nan, np.float32)
    pgv_cm_s[north, east] = report.pgv_cm_s(on_land, cells[north, east])
    return pgv_cm_s


def receipt(response: Response, opening: Opening | None) -> dict[str, Any]:
    """The estimate is a class, as its decimals would tell the cell."""
    estimated = estimate_for(response, opening.report_id if opening else None)
    return {
        "receipt": receipt_token(response),
        "event": opening and opening.event_id,
        "kind": opening and opening.kind,
        "intensity": response.intensity,
        "intensity_class": scale.class_of(response.intensity),
        "lowest_class": response.lowest,
        "highest_class": response.highest,
        "estimated_class": None if estimated is None else scale.class_of(estimated),
        "municipality": response.municipality,
        "located_by": response.located_by,
        "accuracy_m": float(f"{response.accuracy_m:.1g}"),
    }
