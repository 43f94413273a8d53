"""Web Mercator, with the world as a unit square from the north-west."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def to_unit(lat: ArrayLike, lon: ArrayLike) -> tuple[NDArray, NDArray]:
    return np.add(lon, 180) / 360, (1 - np.arcsinh(np.tan(np.radians(lat))) / np.pi) / 2


def from_unit(x: NDArray, y: NDArray) -> tuple[NDArray, NDArray]:
    return np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * y)))), x * 360 - 180
