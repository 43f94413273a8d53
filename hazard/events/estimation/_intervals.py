"""What a reading says of the PGV at its station: a value, or a range."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hazard.formats.records import Reading
from hazard.science import scale
from hazard.science.fujimoto_midorikawa import pgv_from_intensity

from ..readings.evidence import column_of

# Class 7 has no upper limit. This one keeps a fit from running away with it.
CLASS_LIMITS_LOG10 = np.log10(pgv_from_intensity([-0.5, *scale.LOWER_LIMITS.values(), 7.0]))


def intervals_of(readings: Sequence[Reading]) -> tuple[NDArray, NDArray, NDArray]:
    """The nominal, the lowest and the highest log10 PGV in cm/s."""
    intensity, own_pgv = column_of(readings, "intensity"), column_of(readings, "pgv_cm_s")
    is_class = np.array([reading.precision == "class" for reading in readings], bool)
    is_bound = np.array([reading.precision == "lower_bound" for reading in readings], bool)
    nominal = np.log10(np.where(np.isnan(own_pgv), pgv_from_intensity(intensity), own_pgv))
    is_class, index = is_class & np.isnan(own_pgv), scale.class_index(intensity)
    highest = np.where(is_bound, np.inf, np.where(is_class, CLASS_LIMITS_LOG10[index + 1], nominal))
    return nominal, np.where(is_class, CLASS_LIMITS_LOG10[index], nominal), highest
