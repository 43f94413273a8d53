"""A report's sums per municipality, and the figures of any region as the sum of its municipalities."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hazard.science import scale
from hazard.science.fragility import DAMAGE_LEVELS
from hazard.science.impact import Impact

from .ground_motion import shown_intensity


@dataclass(frozen=True)
class Sums:
    """One row per municipality. They are rounded here and only added afterwards, so all levels agree."""

    codes: NDArray
    methods: NDArray
    cells: NDArray  # at each class from 0 up or above, then with no estimate
    people: NDArray  # likewise
    buildings: NDArray
    max_pgv_cm_s: NDArray
    damage: NDArray  # [municipality, method, damage level]

    @classmethod
    def from_impact(cls, impact: Impact, codes: NDArray, methods: Sequence[str]) -> "Sums":
        return cls(
            codes=codes,
            methods=np.array(methods, str),
            cells=_at_or_above(impact.cells),
            people=_at_or_above(impact.people).round().astype(np.int64),
            buildings=impact.buildings.round(2),
            max_pgv_cm_s=impact.max_pgv_cm_s,
            damage=impact.damage.round(3),
        )

    def has_estimate(self) -> NDArray:
        return self.cells[:, 0] > 0

    def figures(self, rows: NDArray | slice = slice(None)) -> dict[str, Any]:
        """The figures of some municipalities together. Where no cell has an estimate, they are None."""
        cells, people = self.cells[rows].sum(axis=0).tolist(), self.people[rows].sum(axis=0).tolist()
        buildings, is_known = round(float(self.buildings[rows].sum()), 2), cells[0] > 0
        damage = self.damage[rows].sum(axis=0).round(3).tolist()
        return {
            "max_estimated_intensity": shown_intensity(float(self.max_pgv_cm_s[rows].max())),
            "exposure": _by_class(people, is_known),
            "cells": _by_class(cells, is_known),
            "no_estimate": {"cells": cells[-1], "people": people[-1]},
            "buildings": buildings if is_known else None,
            "damage": {
                method: damage_figures(counts if is_known else None, buildings)
                for method, counts in zip(self.methods.tolist(), damage, strict=True)
            },
        }


def damage_figures(counts: Sequence[float] | None, buildings: float) -> dict[str, float | None]:
    """Counts by damage level (Eq. 6) and their ratios to the buildings (Eq. 7)."""
    figures: dict[str, float | None] = {}
    for number, level in enumerate(DAMAGE_LEVELS):
        figures[level] = counts[number] if counts else None
        figures[f"{level}_ratio"] = (
            float(f"{counts[number] / buildings:.6g}") if counts and buildings else None
        )
    return figures


def _at_or_above(by_class: NDArray) -> NDArray:
    return np.column_stack([by_class[:, -2::-1].cumsum(axis=1)[:, ::-1], by_class[:, -1]])


def _by_class(counts: list[int], is_known: bool) -> dict[str, int | None]:
    return {name: counts[number] if is_known else None for number, name in enumerate(scale.CLASSES) if number}
