"""Works out each `figures.Count` for a report's regions."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hazard.science.fragility import Method
from hazard.science.impact import Assets, has_reached
from hazard.science.ranges import middle_90, middle_two_thirds

from ..figures import CellEffects, Count, DrawnEffects, View, count_figures
from ._regions import for_every_region, spread_by_region
from .sums import Sums


def with_counts(sums: Sums, bedrock_pgv_cm_s: NDArray, assets: Assets, methods: tuple[Method, ...]) -> Sums:
    """Adds their values, as sums of cells. With no fragility method a report has none."""
    if not (methods and count_figures()):
        return sums
    pgv_cm_s = bedrock_pgv_cm_s * assets.amplification
    by_municipality = [_summed(count, pgv_cm_s, assets, methods) for count in count_figures()]
    regions = for_every_region(sums.codes, np.column_stack(by_municipality).round())
    return replace(
        sums,
        region_codes=regions.codes,
        counted=np.array([count.key for count in count_figures()]),
        counts=regions.totals,
        count_ranges=np.full((*regions.totals.shape, 2, 2), np.nan, np.float32),
    )


def with_count_ranges(sums: Sums, shaken: NDArray, effects: DrawnEffects) -> Sums:
    """Adds their ranges, from the draws of the municipalities at the positions `shaken`."""
    if not len(sums.counted):
        return sums
    draws = np.stack([count.compute(effects) for count in count_figures()], axis=1)
    ranges = [spread_by_region(sums.codes, shaken, draws, ends) for ends in (middle_two_thirds, middle_90)]
    return replace(sums, count_ranges=np.stack(ranges, axis=2))


def _summed(count: Count, pgv_cm_s: NDArray, assets: Assets, methods: tuple[Method, ...]) -> NDArray:
    cells = np.flatnonzero(has_reached(pgv_cm_s, count.from_class))
    values = count.on_cells(CellEffects(assets, cells, pgv_cm_s[cells]), methods, View())
    regions = assets.run_regions[np.searchsorted(assets.run_starts, cells, side="right") - 1]
    return np.bincount(regions, values, assets.region_count)
