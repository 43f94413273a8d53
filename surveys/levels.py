"""The areas that responses are aggregated to."""

from django.utils.translation import gettext_lazy as _
from numpy.typing import ArrayLike, NDArray

from hazard.science import mesh

LEVELS = {"10km": _("10 km cells"), "1km": _("1 km cells"), "municipality": _("Municipalities")}
SIDE_CELLS = {"1km": 4, "10km": mesh.BLOCK_SIDE}
ROW_STEP = 1 << 16  # between the keys of a cell and of the one to its north

_CODE_LENGTHS = {"1km": 8, "10km": 6}


def cell_key(level: str, lat: ArrayLike, lon: ArrayLike) -> NDArray:
    """A number for the cell that holds each point. A municipality's key is its code."""
    return mesh.row_of(lat) // SIDE_CELLS[level] * ROW_STEP + mesh.col_of(lon) // SIDE_CELLS[level]


def area_code(level: str, key: int) -> str:
    """The JIS code of a mesh or a municipality."""
    if level not in SIDE_CELLS:
        return f"{key:05}"
    row, col = divmod(key, ROW_STEP)
    return mesh.code_of(row * SIDE_CELLS[level], col * SIDE_CELLS[level])[: _CODE_LENGTHS[level]]


def cell_centre(level: str, key: int) -> tuple[float, float]:
    row, col = ((part + 0.5) * SIDE_CELLS[level] - 0.5 for part in divmod(key, ROW_STEP))
    return round(float(mesh.centre_lat(row)), 5), round(float(mesh.centre_lon(col)), 5)
