"""90 % ranges of exposure and damage by region, from errors that neighbours share and the spread of methods.

Each region's cells are counted by PGV. Its totals are then worked out for a ladder of shifts in log10 PGV,
and drawn from that ladder under correlated errors. The draws are seeded, so a report can be repeated.
"""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.special import ndtr

from . import scale
from .fragility import BUILDING_CLASSES, DAMAGE_LEVELS, Method
from .impact import CLASS_FROM_PGV_CM_S, Assets, Impact

QUANTITIES = (*scale.CLASSES[1:], *DAMAGE_LEVELS, "destroyed_wood")
DRAWS = 240

_WAVES = 64
_SHIFTS_EACH_WAY = 12
_RUNGS = np.arange(-_SHIFTS_EACH_WAY, _SHIFTS_EACH_WAY + 1)
# A float's leading bits make sixteen bins to an octave, with no logarithm. They run from 1/16 to 1,024 cm/s.
_DROPPED_BITS, _BIN_COUNT, _FIRST_DAMAGE_BIN = 19, 14 * 16, 7 * 16
_FIRST_BIN = int(np.float32(1 / 16).view(np.int32)) >> _DROPPED_BITS
_EDGES_CM_S = ((_FIRST_BIN + np.arange(_BIN_COUNT + 1, dtype=np.int32)) << _DROPPED_BITS).view(np.float32)
_MIDDLES_CM_S = (_EDGES_CM_S[:-1] + _EDGES_CM_S[1:]) / 2
_IS_WOOD = np.array([structure == "wood" for structure, _ in BUILDING_CLASSES])
_CLASS_COUNT = len(BUILDING_CLASSES)


class Errors(NamedTuple):
    """How a map's errors hang together. What a region's cells do not share averages out."""

    shared_variance: float  # the share of a cell's variance that holds for all of its region
    correlation_km: float  # of that part, between regions
    common_sd_log10: float  # besides, a whole earthquake's map may be high or low
    shift_step: float  # of the ladder, which must reach as far as the errors do
    own_sd_log10: float = 0.0  # taken out of a cell's deviation before any of it is shared
    scatter_log10: float = 0.0  # of each cell about the map, where the map is only an equation's median


STATION_ERRORS = Errors(0.2, 8.0, 0.05, 0.03)  # docs/method/refined.md has the evidence


class Ladders(NamedTuple):
    """The totals of the regions that shook, on every rung, and the rung of each of their draws."""

    regions: NDArray  # positions among all
    exposure: NDArray  # [region, rung, class]
    damage: NDArray  # [region, rung, method, quantity]
    rungs: NDArray  # [region, draw]

    def draws(self, some: slice = slice(None)) -> NDArray[np.float32]:
        """As [region, quantity, draw]."""
        return _draw_from_ladders(self.exposure[some], self.damage[some], self.rungs[some])


def draw_totals(
    bedrock_pgv_cm_s: NDArray[np.float32],
    assets: Assets,
    methods: tuple[Method, ...],
    xy_km: NDArray,
    sd_log10: NDArray,
    errors: Errors = STATION_ERRORS,
) -> tuple[NDArray, NDArray[np.float32]]:
    """The regions that shook, and all of their `Ladders.draws` at once."""
    ladders = ladders_of(bedrock_pgv_cm_s, assets, methods, xy_km, sd_log10, errors)
    return ladders.regions, ladders.draws()


def ladders_of(
    bedrock_pgv_cm_s: NDArray[np.float32],
    assets: Assets,
    methods: tuple[Method, ...],
    xy_km: NDArray,
    sd_log10: NDArray,
    errors: Errors = STATION_ERRORS,
) -> Ladders:
    """Every region has a centre, and a typical cell's standard deviation."""
    people, buildings = _by_pgv(bedrock_pgv_cm_s, assets)
    regions = np.flatnonzero(people.any(axis=1) | buildings.any(axis=(1, 2)))
    people, buildings, xy_km, sd_log10 = (each[regions] for each in (people, buildings, xy_km, sd_log10))
    exposure = (people @ _exposed_shares(errors.shift_step, errors.scatter_log10)).reshape(
        len(people), len(_RUNGS), len(CLASS_FROM_PGV_CM_S)
    )
    damage = np.zeros((len(people), len(_RUNGS) * max(len(methods), 1) * 3), np.float32)
    if methods:
        flat = buildings.reshape(len(people), (_BIN_COUNT - _FIRST_DAMAGE_BIN) * _CLASS_COUNT)
        shaken = np.flatnonzero(flat.any(axis=1))
        damage[shaken] = flat[shaken] @ _damage_rates(methods, errors.shift_step)
    shifts = drawn_shifts_log10(xy_km, sd_log10, errors)
    rungs = np.clip(shifts / errors.shift_step + _SHIFTS_EACH_WAY, 0, len(_RUNGS) - 1.001).astype(np.float32)
    by_method = damage.reshape(len(people), len(_RUNGS), max(len(methods), 1), 3)
    return Ladders(regions, exposure, by_method, rungs)


def scattered_impact(
    median: Impact, bedrock_pgv_cm_s: NDArray, assets: Assets, methods: tuple[Method, ...], errors: Errors
) -> Impact:
    """The people and the damage to be expected with the scatter. The cells' classes stay the median's."""
    people, buildings = _by_pgv(bedrock_pgv_cm_s, assets)
    at_or_above = people.astype(float) @ reached_shares(_MIDDLES_CM_S, errors.scatter_log10)
    known = median.people[:, :-1].sum(axis=1, keepdims=True)
    by_class = -np.diff(np.hstack([known, at_or_above, np.zeros_like(known)]))
    damage = np.zeros((assets.region_count, len(methods), len(DAMAGE_LEVELS)))
    for number, method in enumerate(methods):
        damage[:, number] = np.tensordot(buildings, _rates_by_bin(method), ((1, 2), (0, 2)))
    return replace(median, people=np.hstack([by_class, median.people[:, -1:]]), damage=damage)


def reached_shares(pgv_cm_s: NDArray, scatter_log10: float) -> NDArray:
    """The chance of each class from 1 up, or more, along a new last axis."""
    return ndtr(np.log10(pgv_cm_s[..., None] / CLASS_FROM_PGV_CM_S) / scatter_log10)


def scattered_cell_damage(pgv_cm_s: NDArray, buildings: NDArray, method: Method) -> NDArray:
    """As `impact.cell_damage`, for a method with scatter. The cells add up to `scattered_impact`."""
    bins = np.searchsorted(_EDGES_CM_S[_FIRST_DAMAGE_BIN:-1], pgv_cm_s, side="right") - 1
    damage = np.einsum("cld,cd->cl", _rates_by_bin(method)[bins], buildings) * (bins >= 0)[:, None]
    return np.where(np.isnan(pgv_cm_s)[:, None], np.nan, damage)


@lru_cache(maxsize=16)
def _rates_by_bin(method: Method) -> NDArray:
    return method.rates(_MIDDLES_CM_S[_FIRST_DAMAGE_BIN:])


def _by_pgv(bedrock_pgv_cm_s: NDArray, assets: Assets) -> tuple[NDArray, NDArray]:
    """People as [region, bin], and buildings as [region, bin from the first that does damage, class]."""
    people = np.zeros((assets.region_count, _BIN_COUNT), np.float32)
    buildings = np.zeros((assets.region_count, _BIN_COUNT - _FIRST_DAMAGE_BIN, _CLASS_COUNT), np.float32)
    _count_by_pgv(
        bedrock_pgv_cm_s, assets.run_starts, assets.run_regions, assets.amplification, assets.people,
        assets.buildings, people, buildings,
    )  # fmt: skip
    return people, buildings


def drawn_shifts_log10(xy_km: NDArray, sd_log10: NDArray, errors: Errors) -> NDArray:
    """How far each region's true PGV lies above the map's, as [region, draw]."""
    shared_sd = np.sqrt(errors.shared_variance * np.maximum(sd_log10**2 - errors.own_sd_log10**2, 0))
    shared = shared_sd[:, None] * correlated_draws(xy_km, errors.correlation_km, seed=1)
    return shared + errors.common_sd_log10 * common_draws(seed=2)


def middle_90(draws: NDArray) -> NDArray:
    """The 5th and the 95th percentile along the last axis."""
    return _at_ranks(draws, np.array([DRAWS // 20, -1 - DRAWS // 20]))


def likely_and_90(draws: NDArray) -> NDArray:
    """The ends of the middle two thirds and of the middle 90 %, as [..., which of the two, low or high]."""
    ranks = np.array([DRAWS // 6, DRAWS // 20])
    return _at_ranks(draws, np.column_stack([ranks, -1 - ranks]))


def _at_ranks(draws: NDArray, ranks: NDArray) -> NDArray:
    """Most quantities of most regions are the same in every draw, and need no sorting."""
    found = np.repeat(draws[..., :1], ranks.size, axis=-1)
    varies = (draws != draws[..., :1]).any(axis=-1)
    rows = draws[varies]
    rows.sort()
    found[varies] = rows[:, ranks.ravel()]
    return found.reshape(*draws.shape[:-1], *ranks.shape)


@lru_cache(maxsize=8)
def common_draws(seed: int) -> NDArray:
    """Standard normal, in opposite pairs, with exactly unit variance."""
    half = np.random.default_rng(seed).standard_normal(DRAWS // 2)
    return np.append(half, -half) / np.sqrt(np.mean(half**2))


def correlated_draws(xy_km: NDArray, range_km: float, seed: int) -> NDArray:
    """Standard normal, as [place, draw], with a correlation of about exp(-distance / range)."""
    random = np.random.default_rng(seed)
    # That correlation's spectrum is a Cauchy distribution.
    per_km = random.standard_normal((2, _WAVES)) / np.abs(random.standard_normal(_WAVES)) / range_km
    phases = (xy_km @ per_km % (2 * np.pi)).astype(np.float32)
    half = np.hstack([np.cos(phases), np.sin(phases)]) @ random.standard_normal(
        (2 * _WAVES, DRAWS // 2), np.float32
    )
    return np.hstack([half, -half]) / np.sqrt(np.mean(half**2, axis=1, keepdims=True))


@lru_cache(maxsize=4)
def _exposed_shares(shift_step: float, scatter_log10: float) -> NDArray:
    """[bin, shift and class]: how much of a bin reaches the class."""
    if scatter_log10:
        shares = reached_shares(np.outer(_MIDDLES_CM_S, 10 ** (shift_step * _RUNGS)), scatter_log10)
        return np.where(shares < 1e-12, 0, shares).reshape(_BIN_COUNT, -1).astype(np.float32)
    limits = CLASS_FROM_PGV_CM_S / 10 ** (shift_step * _RUNGS[:, None])
    shares = (_EDGES_CM_S[1:, None] - limits.ravel()) / np.diff(_EDGES_CM_S)[:, None]
    return shares.clip(0, 1).astype(np.float32)


@lru_cache(maxsize=16)
def _damage_rates(methods: tuple[Method, ...], shift_step: float) -> NDArray:
    """[bin and building class, shift and method and quantity]."""
    middles = _MIDDLES_CM_S[_FIRST_DAMAGE_BIN:]
    rates = np.stack(
        [method.rates(middles[:, None] * 10 ** (shift_step * _RUNGS)) for method in methods], axis=2
    )
    rates = np.concatenate([rates, rates[..., :1, :] * _IS_WOOD], axis=3)
    rates[rates < 1e-12] = 0  # their products would be denormal, and slow
    return np.moveaxis(rates, 4, 1).reshape(len(middles) * _CLASS_COUNT, -1).astype(np.float32)


@njit(cache=True, nogil=True)
def _count_by_pgv(
    bedrock: NDArray, run_starts: NDArray, run_regions: NDArray, amplification: NDArray, people: NDArray,
    buildings: NDArray, people_by_bin: NDArray, buildings_by_bin: NDArray,
) -> None:  # fmt: skip
    for run in range(len(run_regions)):
        region = run_regions[run]
        for cell in range(np.uint64(run_starts[run]), np.uint64(run_starts[run + 1])):
            pgv = np.float32(bedrock[cell] * amplification[cell])
            if pgv >= _EDGES_CM_S[0]:
                step = min((int(pgv.view(np.int32)) >> _DROPPED_BITS) - _FIRST_BIN, _BIN_COUNT - 1)
                people_by_bin[region, step] += people[cell]
                if step >= _FIRST_DAMAGE_BIN:
                    for kind in range(_CLASS_COUNT):
                        buildings_by_bin[region, step - _FIRST_DAMAGE_BIN, kind] += buildings[cell, kind]


@njit(cache=True, nogil=True)
def _draw_from_ladders(exposure: NDArray, damage: NDArray, rungs: NDArray) -> NDArray:
    """The methods take turns."""
    classes = exposure.shape[2]
    totals = np.zeros((len(rungs), classes + 3, DRAWS), np.float32)
    # Unsigned indices cannot wrap around, which spares a test at each use.
    below, up, one = np.empty(DRAWS, np.uint64), np.empty(DRAWS, np.float32), np.uint64(1)
    methods = (np.arange(DRAWS) % damage.shape[2]).astype(np.uint64)
    for region in range(len(rungs)):
        reached, is_damaged = np.count_nonzero(exposure[region, -1]), damage[region, -1].any()
        for draw in range(DRAWS):
            below[draw] = rungs[region, draw]
            up[draw] = rungs[region, draw] - np.float32(below[draw])
        for i in range(reached):
            if exposure[region, 0, i] == exposure[region, -1, i]:
                totals[region, i] = exposure[region, 0, i]
                continue
            for draw in range(DRAWS):
                low, high = exposure[region, below[draw], i], exposure[region, below[draw] + one, i]
                totals[region, i, draw] = (1 - up[draw]) * low + up[draw] * high
        for i in range(3 * is_damaged):
            for draw in range(DRAWS):
                low = damage[region, below[draw], methods[draw], i]
                high = damage[region, below[draw] + one, methods[draw], i]
                totals[region, classes + i, draw] = (1 - up[draw]) * low + up[draw] * high
    return totals
