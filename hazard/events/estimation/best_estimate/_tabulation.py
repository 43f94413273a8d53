"""Works out every `figures.Count` for every region."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.science.best_estimate import LOSSES, residents_by_pgv
from hazard.science.casualties import chances_of_levels
from hazard.science.impact import Assets
from hazard.science.ranges import likely_and_90

from ...figures import count_figures
from ...report_types import FieldCount
from .._regions import for_every_region, region_codes_of, summed_up_by_region
from ._estimator import Estimator
from ._table import BestTable
from ._towns import Counted, Towns, ratio


class Drawn(NamedTuple):
    """A report's towns with their draws. With no counts from the field, `after` is `before`."""

    before: Towns
    after: Towns
    counted: Counted | None
    shaken: Towns  # `before` without the towns that are there only for their counts


def draw_towns(
    estimator: Estimator,
    bedrock_pgv_cm_s: NDArray,
    assets: Assets,
    codes: NDArray,
    xy_km: NDArray,
    shifts_log10: NDArray | None,
    field_counts: Sequence[FieldCount],
) -> Drawn:
    """The same map and counts always give the same draws, so a report need not store them."""
    by_pgv = residents_by_pgv(bedrock_pgv_cm_s, assets, estimator.residents)
    is_shaken = by_pgv.sum(axis=1) > 0

    def drawn(is_wanted: NDArray) -> Towns:
        positions = np.flatnonzero(is_wanted)
        shifts = None if shifts_log10 is None else shifts_log10[positions]
        return Towns.drawn(estimator, by_pgv, positions, xy_km[positions], shifts)

    shaken = drawn(is_shaken)
    if not field_counts or not (counted := Counted.of(field_counts, codes)).has_any().any():
        return Drawn(shaken, shaken, None, shaken)
    before = drawn(is_shaken | counted.has_any()) if counted.has_any()[~is_shaken].any() else shaken
    return Drawn(before, before.after_counts(counted, estimator.errors), counted, shaken)


def tabulate(
    estimator: Estimator,
    bedrock_pgv_cm_s: NDArray,
    assets: Assets,
    codes: NDArray,
    xy_km: NDArray,
    shifts_log10: NDArray | None = None,
    field_counts: Sequence[FieldCount] = (),
) -> BestTable:
    """`codes`, `xy_km` and `shifts_log10` are by region. The last are the errors of a preliminary map."""
    before, after, counted, shaken = draw_towns(
        estimator, bedrock_pgv_cm_s, assets, codes, xy_km, shifts_log10, field_counts
    )
    table = _table_of(shaken, codes)
    if not counted:
        return table
    corrections = np.ones((len(LOSSES), len(codes)))
    for row, loss in zip(corrections, LOSSES, strict=True):
        row[after.positions] = ratio(getattr(after.losses, loss)[:, 0], getattr(before.losses, loss)[:, 0])
    return replace(
        _table_of(after, codes),
        before_survey=table.estimates,
        surveyed=for_every_region(codes, counted.tallies()).totals,
        corrections=corrections,
    )


def _table_of(towns: Towns, codes: NDArray) -> BestTable:
    counts, region_codes = count_figures(), region_codes_of(codes)
    estimates = np.zeros((len(region_codes), len(counts), 5), np.int32)
    if len(towns.positions):
        columns = np.stack([count.compute(towns.losses) for count in counts], axis=1, dtype=np.float32)
        own_codes = codes[towns.positions]
        values = for_every_region(own_codes, _apportioned(columns[..., 0].astype(float)))
        ends, _ = summed_up_by_region(own_codes, lambda some: columns[some, :, 1:], likely_and_90)
        estimates[np.isin(region_codes, values.codes)] = _with_ends(values.totals, ends)
    return BestTable(
        region_codes=region_codes,
        fields=np.array([count.field for count in counts]),
        estimates=estimates,
        alert_chances=_apportioned(100 * chances_of_levels(towns.losses.deaths[:, 1:].sum(axis=0))) / 100,
    )


def with_ranges(value: NDArray, draws: NDArray) -> NDArray:
    """As the last axis of `BestTable.estimates`."""
    return _with_ends(value, likely_and_90(draws))


def _with_ends(value: NDArray, ends: NDArray) -> NDArray:
    likely, wide = np.moveaxis(ends.round(), -2, 0)
    return np.concatenate([value[..., None], _holding(likely, value), _holding(wide, value)], axis=-1)


def _apportioned(values: NDArray) -> NDArray:
    """Whole numbers that keep the first axis's total. Rounding would lose 0.3 deaths in each of ten towns.

    >>> _apportioned(np.array([0.3, 0.4, 0.3, 2.0])).tolist()
    [0.0, 1.0, 0.0, 2.0]
    """
    whole = np.floor(values)
    ranks = np.argsort(np.argsort(whole - values, axis=0, kind="stable"), axis=0)
    return whole + (ranks < (values - whole).sum(axis=0).round())


def _holding(ends: NDArray, value: NDArray) -> NDArray:
    """A range, widened where need be to hold the value that stands beside it."""
    return np.stack([np.minimum(ends[..., 0], value), np.maximum(ends[..., 1], value)], axis=-1)
