"""JMA's seismic intensity scale."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

CLASSES = ("0", "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7")
LOWER_LIMITS = dict(zip(CLASSES[1:], (0.5, 1.5, 2.5, 3.5, 4.5, 5.0, 5.5, 6.0, 6.5), strict=True))
# What a reading given as a class counts as. Class 7 has no upper limit; 6.6 is the project's choice.
MIDPOINTS = dict(zip(CLASSES, (0.0, 1.0, 2.0, 3.0, 4.0, 4.75, 5.25, 5.75, 6.25, 6.6), strict=True))


def class_index(intensity: ArrayLike) -> NDArray:
    """The position in `CLASSES` of each instrumental intensity."""
    return np.searchsorted(list(LOWER_LIMITS.values()), np.asarray(intensity), side="right")


def class_of(intensity: float) -> str:
    """
    >>> class_of(4.9), class_of(5.0), class_of(0.4)
    ('5-', '5+', '0')
    """
    return CLASSES[class_index(intensity)]
