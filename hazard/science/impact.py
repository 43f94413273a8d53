"""From bedrock PGV per cell to people and damaged buildings per region (Nakamura et al. 2013, Eq. 2 to 6)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numba import njit
from numpy.typing import NDArray

from . import scale
from .fragility import (
    BUILDING_CLASSES,
    DAMAGE_FROM_PGV_CM_S,
    DAMAGE_LEVELS,
    DESTROYED_FROM_PGV_CM_S,
    Method,
    threshold_pgv_cm_s,
)

CLASS_FROM_PGV_CM_S = threshold_pgv_cm_s(list(scale.LOWER_LIMITS.values()))

_CLASS_COUNT, _BUILDING_CLASS_COUNT = len(scale.CLASSES), len(BUILDING_CLASSES)
# Rates are tabulated evenly in the square root of PGV, with an entry on each cut-off.
_STEPS_BETWEEN_CUT_OFFS = 128
_TABLE_START = np.sqrt(DAMAGE_FROM_PGV_CM_S)
_TABLE_STEP = (np.sqrt(DESTROYED_FROM_PGV_CM_S) - _TABLE_START) / _STEPS_BETWEEN_CUT_OFFS
_TABLE_LENGTH = 6000  # to 5,000 cm/s, where every curve is flat


@dataclass(frozen=True)
class Assets:
    """What stands on each cell. Cells `run_starts[i]` to `run_starts[i + 1]` lie in `run_regions[i]`."""

    region_count: int
    run_starts: NDArray[np.int64]
    run_regions: NDArray[np.int64]
    amplification: NDArray[np.float32]
    people: NDArray[np.float32]
    buildings: NDArray[np.float32]  # [cell, building class]
    building_total: NDArray[np.float32]


@dataclass(frozen=True)
class Impact:
    """Sums per region. The last column of `cells` and of `people` is for "no estimate"."""

    cells: NDArray  # [region, intensity class]
    people: NDArray  # [region, intensity class]
    buildings: NDArray  # [region], on cells that have an estimate
    max_pgv_cm_s: NDArray  # [region], 0 where no cell has an estimate
    damage: NDArray  # [region, method, damage level]


def sum_impact(bedrock_pgv_cm_s: NDArray[np.float32], assets: Assets, methods: tuple[Method, ...]) -> Impact:
    count = assets.region_count
    impact = Impact(
        cells=np.zeros((count, _CLASS_COUNT + 1), np.int64),
        people=np.zeros((count, _CLASS_COUNT + 1)),
        buildings=np.zeros(count),
        max_pgv_cm_s=np.zeros(count, np.float32),
        damage=np.zeros((count, len(methods), len(DAMAGE_LEVELS))),
    )
    _sum_runs(
        bedrock_pgv_cm_s, assets.run_starts, assets.run_regions, assets.amplification, assets.people,
        assets.buildings, assets.building_total, _rate_table(methods),
        impact.cells, impact.people, impact.buildings, impact.max_pgv_cm_s, impact.damage.reshape(count, -1),
    )  # fmt: skip
    return impact


def has_reached(pgv_cm_s: NDArray, class_name: str) -> NDArray:
    """Whether each surface PGV makes an intensity class, from 1 up, or more. Unknown PGV does not."""
    return pgv_cm_s >= CLASS_FROM_PGV_CM_S[list(scale.LOWER_LIMITS).index(class_name)]


def cell_damage(pgv_cm_s: NDArray[np.float32], buildings: NDArray[np.float32], method: Method) -> NDArray:
    """Damaged buildings, indexed [cell, damage level], from surface PGV. Unknown PGV gives NaN."""
    damage = np.zeros((len(pgv_cm_s), len(DAMAGE_LEVELS)))
    _damage_by_cell(pgv_cm_s, buildings, _rate_table((method,)), damage)
    damage[np.isnan(pgv_cm_s)] = np.nan
    return damage


@lru_cache(maxsize=16)
def _rate_table(methods: tuple[Method, ...]) -> NDArray[np.float32]:
    """[step, rate at its start or rise over it, method and level and building class]."""
    pgv_cm_s = (_TABLE_START + _TABLE_STEP * np.arange(_TABLE_LENGTH + 1)) ** 2
    # Both ends are taken from just inside the step, so that no step smears a cut-off.
    ends = np.column_stack([pgv_cm_s[:-1] * (1 + 1e-9), pgv_cm_s[1:] * (1 - 1e-9)])
    table = np.empty((_TABLE_LENGTH, 2, len(methods), len(DAMAGE_LEVELS), _BUILDING_CLASS_COUNT))
    for number, method in enumerate(methods):
        table[:, :, number] = method.rates(ends)
    table[:, 1] -= table[:, 0]
    table[np.abs(table) < 1e-20] = 0  # products of such tails would be denormal, and slow
    return table.reshape(_TABLE_LENGTH, 2, -1).astype(np.float32)


@njit(cache=True, nogil=True)
def _sum_runs(
    bedrock: NDArray, run_starts: NDArray, run_regions: NDArray, amplification: NDArray, people: NDArray,
    buildings: NDArray, building_total: NDArray, table: NDArray,
    cell_sums: NDArray, people_sums: NDArray, building_sums: NDArray, max_pgv: NDArray, damage_sums: NDArray,
) -> None:  # fmt: skip
    for run in range(len(run_regions)):
        region, begin, end = run_regions[run], np.uint64(run_starts[run]), np.uint64(run_starts[run + 1])
        highest, standing = np.float32(0), 0.0
        cell = begin
        while cell < end:
            # Neighbours mostly share a class, so a whole stretch is summed in registers.
            first, stretch_people = cell, 0.0
            pgv = bedrock[cell] * amplification[cell]
            if np.isnan(pgv):
                column = _CLASS_COUNT
                while cell < end and np.isnan(bedrock[cell] * amplification[cell]):
                    stretch_people += people[cell]
                    cell += np.uint64(1)
            else:
                column = 0
                for limit in CLASS_FROM_PGV_CM_S:
                    column += pgv >= limit
                low = CLASS_FROM_PGV_CM_S[column - 1] if column else np.float32(-np.inf)
                high = CLASS_FROM_PGV_CM_S[column] if column < _CLASS_COUNT - 1 else np.float32(np.inf)
                while True:
                    stretch_people += people[cell]
                    standing += building_total[cell]
                    highest = max(highest, pgv)
                    if pgv >= DAMAGE_FROM_PGV_CM_S and building_total[cell] > 0:
                        _add_damage(pgv, buildings, cell, table, damage_sums, region)
                    cell += np.uint64(1)
                    if cell == end:
                        break
                    pgv = bedrock[cell] * amplification[cell]
                    if not low <= pgv < high:
                        break
            cell_sums[region, column] += np.int64(cell - first)
            people_sums[region, column] += stretch_people
        building_sums[region] += standing
        max_pgv[region] = max(max_pgv[region], highest)


@njit(cache=True, nogil=True)
def _damage_by_cell(pgv_cm_s: NDArray, buildings: NDArray, table: NDArray, damage: NDArray) -> None:
    for cell in range(len(pgv_cm_s)):
        if pgv_cm_s[cell] >= DAMAGE_FROM_PGV_CM_S:
            _add_damage(pgv_cm_s[cell], buildings, np.uint64(cell), table, damage, cell)


@njit(cache=True, inline="always")
def _add_damage(
    pgv: float, buildings: NDArray, cell: np.uint64, table: NDArray, sums: NDArray, region: int
) -> None:
    position = min((np.sqrt(np.float64(pgv)) - _TABLE_START) * (1 / _TABLE_STEP), _TABLE_LENGTH - 1)
    step = np.uint64(position + 1e-9)
    fraction = np.float32(position - step)
    for outcome in range(sums.shape[1]):
        count = np.float32(0)
        for building_class in range(_BUILDING_CLASS_COUNT):
            entry = np.uint64(outcome * _BUILDING_CLASS_COUNT + building_class)
            count += buildings[cell, building_class] * (
                table[step, 0, entry] + fraction * table[step, 1, entry]
            )
        sums[region, outcome] += count
