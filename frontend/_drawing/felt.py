"""The layers of the questionnaire's responses. An area with too few is left clear."""

from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext_lazy as _
from numpy.typing import NDArray

from hazard.inventory.datasets import recent_dataset
from hazard.inventory.grid import grid_of
from hazard.science import mesh, scale
from surveys.felt import FeltMap
from surveys.levels import LEVELS, SIDE_CELLS, cell_key
from surveys.models import DamageGrade

from .layers import Layer, LegendEntry
from .painting import SEA, Painting
from .palette import BORDER_COLOUR, CLASS_COLOURS, GRADE_COLOURS, SEA_COLOUR

FELT_QUANTITIES = {"felt": _("Felt intensity"), "reported_damage": _("Reported damage")}
GRADE_LABELS = [_("None or isolated"), *DamageGrade.labels[1:]]  # an area's grade needs more than one witness

_BORDER, _FIRST_COLOUR = SEA + 1, SEA + 2
_BORDERS_FROM_PIXELS = 12


@dataclass(frozen=True)
class FeltLayer:
    quantity: str = "felt"
    level: str = "10km"

    def query(self) -> dict[str, str]:
        return {"level": self.level}

    def title(self) -> str:
        return f"{FELT_QUANTITIES[self.quantity]} · {LEVELS[self.level]}"

    def legend(self) -> list[LegendEntry]:
        if self.quantity == "felt":
            return Layer().legend()
        return [
            LegendEntry(f"#{colour}", label)
            for colour, label in zip(GRADE_COLOURS, GRADE_LABELS, strict=True)
        ]


def paint_felt(felt: FeltMap, layer: FeltLayer, lat: NDArray, lon: NDArray) -> Painting:
    """`lat` is that of each row of pixels, and `lon` of each column."""
    if layer.quantity == "felt":
        values, colours = (
            scale.class_index(felt.column(layer.level, "intensity")),
            tuple(CLASS_COLOURS.values()),
        )
    else:
        values, colours = felt.column(layer.level, "damage"), GRADE_COLOURS
    keys = _keys(layer.level, lat, lon)
    areas = felt.positions(layer.level, keys)
    pixels = np.append(np.nan_to_num(values + _FIRST_COLOUR, nan=SEA), SEA).astype(np.uint8)[areas]
    if SIDE_CELLS.get(layer.level, 0) / mesh.COLS_PER_DEGREE >= _BORDERS_FROM_PIXELS * (lon[1] - lon[0]):
        # From the pixels beyond the edge, so that borders carry on across tiles.
        around = _keys(layer.level, *(np.pad(axis, 1, "reflect", reflect_type="odd") for axis in (lat, lon)))
        is_shown = np.append(~np.isnan(values), False)[felt.positions(layer.level, around)]
        for before in ((slice(0, -2), slice(1, -1)), (slice(1, -1), slice(0, -2))):
            pixels[(around[before] != keys) & (is_shown[before] | is_shown[1:-1, 1:-1])] = _BORDER
    return Painting(pixels, bytes.fromhex("".join([SEA_COLOUR, BORDER_COLOUR, *colours])))


def _keys(level: str, lat: NDArray, lon: NDArray) -> NDArray:
    if level in SIDE_CELLS:
        return cell_key(level, lat[:, None], lon)
    grid = grid_of(recent_dataset())
    cells = grid.cells.index_of(mesh.row_of(lat)[:, None], mesh.col_of(lon))
    return np.where(cells >= 0, grid.municipality_codes.astype(int)[grid.municipality_number_of(cells)], 0)
