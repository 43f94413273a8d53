"""Carries the municipalities' values up to the prefectures and the nation."""

from collections.abc import Callable
from itertools import pairwise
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
    return np.concatenate([[""], np.unique(codes.astype("U2")), codes])


def summed_up_by_region(
    codes: NDArray, draws_of: Callable[[slice], NDArray], sum_up: Callable[[NDArray], NDArray]
) -> tuple[NDArray, NDArray]:
    """What `sum_up` makes of the draws of each of `region_codes_of(codes)`, and the nation's own draws.

    Draws are added up first, because ranges do not add. `draws_of` gives those of some municipalities. It is
    asked for a prefecture at a time, since that many stay in the processor's cache.
    """
    _, starts = np.unique(codes.astype("U2"), return_index=True)
    by_prefecture, of_towns = [], []
    for first, end in pairwise([0, *starts[1:], len(codes)]):
        draws = draws_of(slice(first, end))
        by_prefecture.append(draws.sum(axis=0))
        of_towns.append(sum_up(draws))
    nation = np.sum(by_prefecture, axis=0)
    above = np.array([nation, *by_prefecture[: len(starts)]])
    return np.concatenate([sum_up(above), *of_towns]), nation
