"""A report's sums per municipality, and the figures of any region as the sum of its municipalities."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hazard.science import scale
from hazard.science.casualties import alert_level, deaths_range
from hazard.science.fragility import DAMAGE_LEVELS
from hazard.science.impact import Impact

from .ground_motion import shown_intensities

_CLASSES = scale.CLASSES[1:]
_DAMAGE_KEYS = (*DAMAGE_LEVELS, *(f"{level}_ratio" for level in DAMAGE_LEVELS))


_BY_MUNICIPALITY = ("codes", "cells", "people", "buildings", "max_pgv_cm_s", "damage")
_nothing = partial(np.zeros, 0)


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
    # Where a report has them, by `region_codes`: the nation, the prefectures and the municipalities.
    region_codes: NDArray = field(default_factory=_nothing)
    ranges: NDArray = field(default_factory=_nothing)  # [region, `ranges.QUANTITIES`, low or high]
    median_destroyed_wood: NDArray = field(default_factory=_nothing)  # the nation's
    mean_damage: NDArray = field(default_factory=_nothing)  # over the draws, as [municipality, damage level]
    # [region, damage level, municipalities surveyed or middle or low or high]
    after_survey: NDArray = field(default_factory=_nothing)

    @classmethod
    def from_impact(cls, impact: Impact, codes: NDArray, methods: Sequence[str]) -> "Sums":
        return cls(
            codes=codes,
            methods=np.array(methods, str),
            cells=_at_or_above(impact.cells),
            people=_at_or_above(impact.people).round().astype(np.int64),
            buildings=impact.buildings.round(3),
            max_pgv_cm_s=impact.max_pgv_cm_s,
            damage=impact.damage.round(3),
        )

    def has_estimate(self) -> NDArray:
        return self.cells[:, 0] > 0

    def rows_by_damage(self) -> NDArray:
        """Those with an estimate: by buildings destroyed, then partly destroyed, then strongest shaking."""
        destroyed, partly_destroyed = self.damage.max(axis=1, initial=0).round().T
        ranked = np.lexsort((-self.max_pgv_cm_s, -partly_destroyed, -destroyed))
        return ranked[self.has_estimate()[ranked]]

    def shaken_regions(self) -> list[str]:
        """The codes of the regions that reached 5-, or in a weaker earthquake its highest class."""
        at_or_above = self.cells[:, : scale.CLASSES.index("5-") + 1] > 0
        codes = self.codes[at_or_above[:, at_or_above.any(axis=0).sum() - 1]].tolist()
        return sorted({*codes, *(code[:2] for code in codes)})

    def of_rows(self, rows: NDArray) -> "Sums":
        return replace(self, **{name: getattr(self, name)[rows] for name in _BY_MUNICIPALITY})

    def national_figures(self) -> dict[str, Any]:
        return self.figures_by_region(code_length=0)[""]

    def unknown_figures(self) -> dict[str, Any]:
        nothing = [0] * self.cells.shape[1]
        return _figures(self.methods.tolist(), None, nothing, nothing, 0, [None] * len(self.methods))

    def figures_by_region(self, code_length: int) -> dict[str, dict[str, Any]]:
        """By the first digits of the code: 2 for prefectures, 5 for municipalities.

        Where no cell of a region has an estimate, its figures are None.
        """
        # Codes are sorted, so a region's municipalities are side by side.
        codes, starts = np.unique([code[:code_length] for code in self.codes.tolist()], return_index=True)
        columns = (self.cells, self.people, self.buildings, self.damage)
        totals = (np.add.reduceat(column, starts).round(3).tolist() for column in columns)
        highest = shown_intensities(np.maximum.reduceat(self.max_pgv_cm_s, starts))
        methods = self.methods.tolist()
        regions = {
            code: _figures(methods, *row) for code, *row in zip(codes.tolist(), highest, *totals, strict=True)
        }
        for position, code in enumerate(self.region_codes.tolist()):
            if figures := regions.get(code):
                if len(self.ranges) and figures["buildings"] is not None:
                    figures["ranges"] = _ranges(figures, self.ranges[position].tolist())
                if len(self.after_survey):
                    figures["after_survey"] = _after_survey(figures, self.after_survey[position].tolist())
        return regions

    def alert_level(self) -> str | None:
        is_known = len(self.ranges) and len(self.methods) and self.has_estimate().any()
        return alert_level(float(self.median_destroyed_wood)) if is_known else None


def _figures(
    methods: list[str],
    highest: float | None,
    cells: list[int],
    people: list[int],
    buildings: float,
    damage: list,
) -> dict[str, Any]:
    is_known = cells[0] > 0
    return {
        "max_estimated_intensity": highest,
        "exposure": _by_class(people, is_known),
        "cells": _by_class(cells, is_known),
        "no_estimate": {"cells": cells[-1], "people": people[-1]},
        "buildings": buildings if is_known else None,
        "damage": {
            method: damage_figures(counts if is_known else None, buildings)
            for method, counts in zip(methods, damage, strict=True)
        },
        "ranges": None,
        "after_survey": None,
    }


def _ranges(figures: dict[str, Any], ends: list[list[float]]) -> dict[str, Any]:
    """Each is widened, where need be, to hold the figures that stand beside it."""
    *by_class, destroyed, partly_destroyed, destroyed_wood = ends

    def holding(own: list[float], *central: float) -> list[int]:
        return [round(min(own[0], *central)), round(max(own[1], *central))]

    found: dict[str, Any] = {
        "exposure": {
            name: holding(own, figures["exposure"][name])
            for name, own in zip(_CLASSES, by_class, strict=True)
        }
    }
    methods = figures["damage"].values()
    for level, own in zip(DAMAGE_LEVELS, (destroyed, partly_destroyed), strict=True):
        found[level] = holding(own, *(method[level] for method in methods)) if methods else None
    return found | {"deaths": list(deaths_range(*destroyed_wood)) if methods else None}


def _after_survey(figures: dict[str, Any], by_level: list[list[float]]) -> dict[str, Any]:
    return {
        level: {
            "surveyed_municipalities": round(surveyed),
            "estimate": round(middle),
            "range": [round(min(low, middle)), round(max(high, middle))],
        }
        # It is NaN if this level was counted nowhere.
        if surveyed > 0 or (surveyed == 0 and figures["buildings"] is not None)
        else None
        for level, (surveyed, middle, low, high) in zip(DAMAGE_LEVELS, by_level, strict=True)
    }


def damage_figures(counts: Sequence[float] | None, buildings: float) -> dict[str, float | None]:
    """Counts by damage level (Eq. 6) and their ratios to the buildings (Eq. 7)."""
    if counts is None:
        return dict.fromkeys(_DAMAGE_KEYS)
    ratios = [count and float(f"{count / buildings:.6g}") if buildings else None for count in counts]
    return dict(zip(_DAMAGE_KEYS, [*counts, *ratios], strict=True))


def _at_or_above(by_class: NDArray) -> NDArray:
    return np.column_stack([by_class[:, -2::-1].cumsum(axis=1)[:, ::-1], by_class[:, -1]])


def _by_class(counts: list[int], is_known: bool) -> dict[str, int | None]:
    return dict(zip(_CLASSES, counts[1:-1], strict=True)) if is_known else dict.fromkeys(_CLASSES)
