"""Positions in three dimensions, as [point, axis], between which distances are plain chords."""

import numpy as np
from numpy.typing import NDArray

from .geometry import EARTH_RADIUS_KM


def on_unit_sphere(lat: NDArray, lon: NDArray) -> NDArray:
    phi, lam = np.radians(lat), np.radians(lon)
    return np.column_stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)])


def earth_centred_km(lat: NDArray, lon: NDArray) -> NDArray:
    """A chord is within 0.03 % of its arc to 500 km, and needs no trigonometry for each pair."""
    return EARTH_RADIUS_KM * on_unit_sphere(lat, lon)
