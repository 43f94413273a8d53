"""What a reading says of the PGV at its station: a value, or a range."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hazard.formats.records import Reading
from hazard.science import scale
from hazard.science.fujimoto_midorikawa import pgv_from_intensity

# Class 7 has no upper limit. This one keeps a fit from running away with it.
CLASS_LIMITS_LOG10 = np.log10(pgv_from_intensity([-0.5, *scale.LOWER_LIMITS.values(), 7.0]))


def intervals_of(readings: Sequence[Reading]) -> tuple[NDArray, NDArray, NDArray]:
    """The nominal, the lowest and the highest log10 PGV in cm/s."""
    rows = [(r.intensity, r.pgv_cm_s, r.precision == "class", r.precision == "lower_bound") for r in readings]
    intensity, own_pgv, is_class, is_bound = np.array(rows, float).reshape(-1, 4).T
    nominal = np.log10(np.where(np.isnan(own_pgv), pgv_from_intensity(intensity), own_pgv))
    is_class, index = (is_class > 0) & np.isnan(own_pgv), scale.class_index(intensity)
    highest = np.where(is_bound > 0, np.inf, np.where(is_class, CLASS_LIMITS_LOG10[index + 1], nominal))
    return nominal, np.where(is_class, CLASS_LIMITS_LOG10[index], nominal), highest
