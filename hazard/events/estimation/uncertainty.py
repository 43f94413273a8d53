"""A map's sums by region, with their ranges, and the update from surveyed damage."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hazard.inventory.grid import grid_of
from hazard.inventory.methods import as_method
from hazard.inventory.models import Dataset
from hazard.science import mesh
from hazard.science.damage_update import updated_counts
from hazard.science.fragility import DAMAGE_LEVELS, Method
from hazard.science.impact import Assets, Impact, sum_impact
from hazard.science.lattice import Lattice
from hazard.science.ranges import (
    QUANTITIES,
    STATION_ERRORS,
    Errors,
    Ladders,
    drawn_shifts_log10,
    ladders_of,
    middle_90,
    scattered_impact,
)

from ..report_types import Conditions, FieldCount
from ._regions import for_every_region, region_codes_of, summed_up_by_region
from ._runs import Runs, municipal_runs
from .best_estimate import Drawn, Estimator, draw_towns, tabulate
from .sums import Sums


def sum_map(
    dataset: Dataset,
    conditions: Conditions,
    origin_time: datetime | None,
    population: str,
    lattice: Lattice | None,
    bedrock_pgv_cm_s: NDArray,
    errors: Errors = STATION_ERRORS,
) -> Sums:
    """Sums a map of the whole grid by municipality, with all that was counted in the field."""
    grid = grid_of(dataset)
    assets = grid.assets(population)
    methods = tuple(map(as_method, conditions["methods"]))
    runs = municipal_runs(dataset, population)
    estimator = Estimator.of(grid, conditions, origin_time, population)
    counts = conditions.get("field_counts", ())
    codes = grid.municipality_codes
    sums = sum_regions(runs, assets, codes, methods, lattice, bedrock_pgv_cm_s, errors, estimator, counts)
    return with_surveyed_damage(sums, conditions.get("surveyed_damage", ()), grid.cells, assets)


def sum_regions(
    runs: Runs,
    assets: Assets,
    codes: NDArray,
    methods: tuple[Method, ...],
    lattice: Lattice | None,
    bedrock_pgv_cm_s: NDArray,
    errors: Errors = STATION_ERRORS,
    estimator: Estimator | None = None,
    field_counts: Sequence[FieldCount] = (),
) -> Sums:
    """Sums a map by region. A refined one gains ranges, and `estimator` adds a best estimate."""
    xy_km = runs.centres_km
    with ThreadPoolExecutor(2) as beside:  # the kernels release the GIL
        impact = beside.submit(_impact, bedrock_pgv_cm_s, assets, methods, errors)
        sd_log10 = _typical_sd_log10(runs, lattice)
        shifts_log10 = _shifts_log10(xy_km, sd_log10, errors)
        best = estimator and beside.submit(
            tabulate, estimator, bedrock_pgv_cm_s, assets, codes, xy_km, shifts_log10, field_counts
        )
        ranges = {}
        if sd_log10 is not None:
            ranges = _ranges(codes, ladders_of(bedrock_pgv_cm_s, assets, methods, xy_km, sd_log10, errors))
    sums = Sums.from_impact(impact.result(), codes, [method.slug for method in methods])
    return replace(sums, best=best.result() if best else None, **ranges)


def _impact(bedrock_pgv_cm_s: NDArray, assets: Assets, methods: tuple[Method, ...], errors: Errors) -> Impact:
    if not errors.scatter_log10:
        return sum_impact(bedrock_pgv_cm_s, assets, methods)
    return scattered_impact(
        sum_impact(bedrock_pgv_cm_s, assets, ()), bedrock_pgv_cm_s, assets, methods, errors
    )


def draw_map_towns(
    dataset: Dataset,
    conditions: Conditions,
    population: str,
    lattice: Lattice | None,
    bedrock_pgv_cm_s: NDArray,
    errors: Errors,
    estimator: Estimator,
) -> Drawn:
    """The draws from which `sum_map` took the best estimate's ranges."""
    grid = grid_of(dataset)
    runs = municipal_runs(dataset, population)
    shifts_log10 = _shifts_log10(runs.centres_km, _typical_sd_log10(runs, lattice), errors)
    return draw_towns(
        estimator,
        bedrock_pgv_cm_s,
        grid.assets(population),
        grid.municipality_codes,
        runs.centres_km,
        shifts_log10,
        conditions.get("field_counts", ()),
    )


def _typical_sd_log10(runs: Runs, lattice: Lattice | None) -> NDArray | None:
    if not lattice:
        return None
    sds = lattice.sd_near(runs.rows, runs.cols)
    return runs.mean(sds, sds > 0)


def _shifts_log10(xy_km: NDArray, sd_log10: NDArray | None, errors: Errors) -> NDArray | None:
    """None for a map from stations, since the best estimate's errors were measured on such maps."""
    if sd_log10 is None or errors is STATION_ERRORS:
        return None
    return drawn_shifts_log10(xy_km, sd_log10, errors)


def _ranges(codes: NDArray, ladders: Ladders) -> dict[str, Any]:
    """The fields of `Sums` that come from the draws."""
    shaken, region_codes = codes[ladders.regions], region_codes_of(codes)
    levels = [QUANTITIES.index(level) for level in DAMAGE_LEVELS]
    mean_damage = np.zeros((len(codes), len(DAMAGE_LEVELS)))

    def draws_of(some: slice) -> NDArray:
        draws = ladders.draws(some)
        mean_damage[ladders.regions[some]] = draws[:, levels].mean(axis=2).round(1)
        return draws

    ends, national = summed_up_by_region(shaken, draws_of, middle_90)
    ranges = np.zeros((len(region_codes), *ends.shape[1:]), np.float32)
    ranges[np.isin(region_codes, region_codes_of(shaken))] = ends.round(1)
    return {
        "region_codes": region_codes,
        "quantities": np.array(QUANTITIES),
        "ranges": ranges,
        "median_destroyed_wood": np.median(national[QUANTITIES.index("destroyed_wood")]),
        "mean_damage": mean_damage,
    }


def with_surveyed_damage(sums: Sums, surveyed: Sequence[Sequence], cells: mesh.Cells, assets: Assets) -> Sums:
    """Each is a municipality's code, then its count at each damage level, or None if not counted."""
    positions = {code: position for position, code in enumerate(sums.codes.tolist())}
    if not len(sums.methods) or not (surveyed := [row for row in surveyed if row[0] in positions]):
        return sums
    where, xy_km = np.array([positions[row[0]] for row in surveyed]), Runs.of(cells, assets).centres_km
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
