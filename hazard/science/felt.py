"""JMA intensity from questionnaire answers. The scoring is the project's own, and is not calibrated."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import scale


class Cue(NamedTuple):
    """The classes that an answer allows. With no `highest`, it says "at least"."""

    lowest: str
    highest: str | None


class Score(NamedTuple):
    intensity: float
    lowest: str
    highest: str
    is_lower_bound: bool  # the cues say only "at least"


def score(cues: Sequence[Cue]) -> Score:
    """The intensity closest to all the cues together, which is the median of their ends.

    The range holds the classes that every cue allows. Where cues disagree, it spans the disagreement.

    >>> score([Cue("2", "4"), Cue("3", "5-")])
    Score(intensity=3.5, lowest='3', highest='4', is_lower_bound=False)
    >>> score([Cue("4", "4"), Cue("3", "4"), Cue("6-", None)])
    Score(intensity=4.0, lowest='4', highest='6-', is_lower_bound=False)
    """
    floors = [scale.MIDPOINTS[cue.lowest] for cue in cues]
    ceilings = [scale.MIDPOINTS[cue.highest] if cue.highest else math.inf for cue in cues]
    below, above = sorted(floors + ceilings)[len(cues) - 1 : len(cues) + 1]
    intensity = below if above == math.inf else (below + above) / 2  # "at least" gives no ground for more
    lowest, highest = map(scale.class_of, sorted([max(floors), min(ceilings)]))
    return Score(round(intensity, 2), lowest, highest, above == math.inf)


def ranked_in_groups(groups: NDArray, values: NDArray, ranks: NDArray) -> NDArray:
    """For each group from 0 up, the value at its rank from the lowest. A half rank takes the mean of two.

    >>> ranked_in_groups(np.array([1, 0, 1, 0, 1]), np.array([9, 4, 1, 2, 5]), np.array([0.5, 1])).tolist()
    [3.0, 5.0]
    """
    counts = np.bincount(groups, minlength=len(ranks))
    ordered, positions = values[np.lexsort((values, groups))], counts.cumsum() - counts + ranks
    return (ordered[np.floor(positions).astype(int)] + ordered[np.ceil(positions).astype(int)]) / 2
