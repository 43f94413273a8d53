"""Carries the municipalities' values up to the prefectures and the nation."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class RegionTotals(NamedTuple):
    """The nation comes first, then the prefectures, then the municipalities."""

    codes: NDArray
    totals: NDArray

    @property
    def nation(self) -> NDArray:
        return self.totals[0]


def for_every_region(codes: NDArray, values: NDArray) -> RegionTotals:
    """Adds up the values of some municipalities, whose codes are sorted."""
    prefectures, starts = np.unique(codes.astype("U2"), return_index=True)
    by_prefecture = np.array([own.sum(axis=0) for own in np.split(values, starts[1:])])[: len(prefectures)]
    return RegionTotals(
        np.concatenate([[""], prefectures, codes]),
        np.concatenate([by_prefecture.sum(axis=0, keepdims=True), by_prefecture, values]),
    )


def region_codes_of(codes: NDArray) -> NDArray:
    return for_every_region(codes, np.zeros(len(codes))).codes


def spread_by_region(
    codes: NDArray, shaken: NDArray, draws: NDArray, ends_of: Callable[[NDArray], NDArray]
) -> NDArray:
    """The ranges of every region. Draws are added up first, because ranges do not add.

    `draws` are those of the municipalities at the positions `shaken`. The others have nothing.
    """
    drawn = for_every_region(codes[shaken], draws)
    ends = ends_of(drawn.totals).round(1)
    region_codes = region_codes_of(codes)
    ranges = np.zeros((len(region_codes), *ends.shape[1:]), np.float32)
    ranges[np.isin(region_codes, drawn.codes)] = ends
    return ranges
