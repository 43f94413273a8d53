"""Distance to a fault of which only the hypocentre and the magnitude are known."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

# The project's assumption: a sphere, whose radius grows tenfold in two units of magnitude.
_RADIUS_KM, _AT_MAGNITUDE, _CLOSEST_KM = 20.0, 7.1, 3.0


def fault_distance_km(epicentral_km: ArrayLike, depth_km: float, magnitude: float) -> NDArray:
    """
    >>> fault_distance_km([0, 40], 30, 7.1).tolist(), fault_distance_km([0], 10, 7.1).tolist()
    ([10.0, 30.0], [3.0])
    """
    radius_km = _RADIUS_KM * 10 ** ((magnitude - _AT_MAGNITUDE) / 2)
    return np.maximum(np.hypot(epicentral_km, depth_km) - radius_km, _CLOSEST_KM)
