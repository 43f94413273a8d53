"""Attenuation of PGV (Si & Midorikawa 1999), with coefficients from a secondary source."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

SourceType = Literal["crustal", "interplate", "intraslab"]

SIGMA_LOG10 = 0.2
_SOURCE_TERMS = {"crustal": 0.0, "interplate": -0.02, "intraslab": 0.12}
_HIGHEST_MW = 8.3


def bedrock_pgv_cm_s(mw: float, depth_km: float, fault_distance_km: ArrayLike, source: SourceType) -> NDArray:
    """The median PGV on 600 m/s bedrock."""
    return 10 ** (log_bedrock_pgv(mw, depth_km, np.asarray(fault_distance_km)) + _SOURCE_TERMS[source])


def log_bedrock_pgv(mw: NDArray | float, depth_km: NDArray | float, distance_km: NDArray) -> NDArray:
    """Its log10 for crustal earthquakes, of which there may be many at once."""
    mw = np.minimum(mw, _HIGHEST_MW)
    at_source = 0.58 * mw + 0.0038 * depth_km - 1.29
    return at_source - np.log10(distance_km + 0.0028 * 10 ** (0.5 * mw)) - 0.002 * distance_km
