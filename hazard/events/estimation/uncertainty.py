"""A map's sums by region, with their ranges, and the update from surveyed damage."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.science import mesh
from hazard.science.damage_update import updated_counts
from hazard.science.fragility import DAMAGE_LEVELS, Method
from hazard.science.geometry import positions_km
from hazard.science.impact import Assets, sum_impact
from hazard.science.lattice import Lattice
from hazard.science.ranges import QUANTITIES, STATION_ERRORS, Errors, draw_totals, middle_90

from ..figures import DrawnEffects
from ._counts import with_count_ranges, with_counts
from ._regions import for_every_region, region_codes_of, spread_by_region
from .sums import Sums


class _Runs(NamedTuple):
    """The middle cell of each run of cells, which stands for the run."""

    rows: NDArray
    cols: NDArray
    regions: NDArray
    weights: NDArray

    @classmethod
    def of(cls, cells: mesh.Cells, assets: Assets) -> "_Runs":
        middles = (assets.run_starts[:-1] + assets.run_starts[1:]) // 2
        rows = cells.rows[np.searchsorted(cells.starts, middles, side="right") - 1]
        weights = np.diff(assets.run_starts) * (assets.people[middles] + 1e-6)
        return cls(rows, cells.cols[middles].astype(np.int64), assets.run_regions, weights)

    def mean(self, values: NDArray, counts: NDArray | bool = True) -> NDArray:
        """Where its people are, for each region."""
        weights = self.weights * counts
        return np.bincount(self.regions, weights * values) / np.bincount(self.regions, weights).clip(
            min=1e-12
        )

    def centres_km(self) -> NDArray:
        return positions_km(mesh.centre_lat(self.mean(self.rows)), mesh.centre_lon(self.mean(self.cols)))


def sum_regions(
    cells: mesh.Cells,
    assets: Assets,
    codes: NDArray,
    methods: tuple[Method, ...],
    lattice: Lattice | None,
    bedrock_pgv_cm_s: NDArray,
    errors: Errors = STATION_ERRORS,
) -> Sums:
    """Sums a map by region, with ranges if it is a refined one."""

    def central() -> Sums:
        impact = sum_impact(bedrock_pgv_cm_s, assets, methods)
        sums = Sums.from_impact(impact, codes, [method.slug for method in methods])
        return with_counts(sums, bedrock_pgv_cm_s, assets, methods)

    if not lattice:
        return central()
    with ThreadPoolExecutor(1) as beside:  # both are kernels that release the GIL
        summing = beside.submit(central)
        runs = _Runs.of(cells, assets)
        sds = lattice.sd_near(runs.rows, runs.cols)
        shaken, draws = draw_totals(
            bedrock_pgv_cm_s, assets, methods, runs.centres_km(), runs.mean(sds, sds > 0), errors
        )
        ranges = spread_by_region(codes, shaken, draws, middle_90)
    sums = summing.result()
    effects = DrawnEffects(draws, sums.people[shaken, 0], sums.buildings[shaken])
    mean_damage = np.zeros((len(codes), len(DAMAGE_LEVELS)))
    mean_damage[shaken] = np.column_stack(
        [effects.damaged(level).mean(axis=1) for level in DAMAGE_LEVELS]
    ).round(1)
    national_wood = for_every_region(codes[shaken], effects.damaged("destroyed_wood")).nation
    return replace(
        with_count_ranges(sums, shaken, effects),
        region_codes=region_codes_of(codes),
        quantities=np.array(QUANTITIES),
        ranges=ranges,
        median_destroyed_wood=np.median(national_wood),
        mean_damage=mean_damage,
    )


def with_surveyed_damage(sums: Sums, surveyed: Sequence[Sequence], cells: mesh.Cells, assets: Assets) -> Sums:
    """Each is a municipality's code, then its count at each damage level, or None if not counted."""
    positions = {code: position for position, code in enumerate(sums.codes.tolist())}
    if not len(sums.methods) or not (surveyed := [row for row in surveyed if row[0] in positions]):
        return sums
    where, xy_km = np.array([positions[row[0]] for row in surveyed]), _Runs.of(cells, assets).centres_km()
    by_level = []
    for level, counts in enumerate(np.array([row[1:] for row in surveyed], float).T):
        estimated, is_counted = sums.damage[:, :, level].mean(axis=1), ~np.isnan(counts)
        if len(sums.mean_damage):  # it is above zero where the central map just misses a cut-off
            estimated = np.maximum(estimated, sums.mean_damage[:, level])
        teaches = is_counted & sums.has_estimate()[where]
        middle, draws = updated_counts(estimated, sums.buildings, xy_km, where[teaches], counts[teaches])
        middle[where[is_counted]], draws[where[is_counted]] = counts[is_counted], counts[is_counted, None]
        tally = np.bincount(where[is_counted], minlength=len(middle))
        codes, totals = for_every_region(sums.codes, np.column_stack([tally, middle, draws]))
        figures = np.column_stack([totals[:, :2], middle_90(totals[:, 2:])])
        by_level.append(figures if is_counted.any() else np.full_like(figures, np.nan))
    return replace(sums, region_codes=codes, after_survey=np.stack(by_level, axis=1).round(1))
