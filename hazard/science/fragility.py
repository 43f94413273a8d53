"""Fragility curves: Eq. 3 to 5 of Nakamura et al. 2013, with its cut-offs."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import scatter
from .fujimoto_midorikawa import intensity_from_pgv, pgv_from_intensity

STRUCTURES = ("wood", "rc", "steel")
ERAS = ("old", "new")  # built under the code in force to 1981, or since
BUILDING_CLASSES = tuple((structure, era) for structure in STRUCTURES for era in ERAS)
DAMAGE_LEVELS = ("destroyed", "partly_destroyed")
WEIGHT_TOLERANCE = 1e-3

# A station at exactly 5.5 must come back as 5.5 after its trip to bedrock in single precision.
_ROUNDING_ALLOWANCE = 1 - 1e-6


def threshold_pgv_cm_s(intensity: ArrayLike) -> NDArray:
    """The single-precision PGV from which a cell counts as having reached an intensity."""
    return (pgv_from_intensity(intensity) * _ROUNDING_ALLOWANCE).astype(np.float32)


DAMAGE_FROM_PGV_CM_S = float(threshold_pgv_cm_s(5.0))
DESTROYED_FROM_PGV_CM_S = float(threshold_pgv_cm_s(5.5))


@dataclass(frozen=True)
class Curve:
    """The curves of one age band, which makes up `weight` of its structure and era."""

    structure: str
    era: str
    weight: float
    measure: Literal["pgv", "intensity"]
    destroyed_lambda: float
    destroyed_zeta: float
    damaged_lambda: float  # destroyed or partly destroyed
    damaged_zeta: float

    def exceedance(self, pgv_cm_s: ArrayLike) -> tuple[NDArray, NDArray]:
        """The rates of destroyed and of damaged buildings, as published: with no cut-off."""
        from scipy.special import ndtr  # late: the database's models import this module for its names

        argument = np.log(pgv_cm_s) if self.measure == "pgv" else intensity_from_pgv(pgv_cm_s)
        return (
            ndtr((argument - self.destroyed_lambda) / self.destroyed_zeta),
            ndtr((argument - self.damaged_lambda) / self.damaged_zeta),
        )


@dataclass(frozen=True)
class Method:
    """A named set of curves that covers every building class."""

    slug: str
    curves: tuple[Curve, ...]
    scatter_log10: float = 0.0  # of the true PGV about the one that is given, as in a scenario

    def __post_init__(self) -> None:
        for structure, era in BUILDING_CLASSES:
            weight = sum(c.weight for c in self.curves if (c.structure, c.era) == (structure, era))
            if not abs(weight - 1) < WEIGHT_TOLERANCE:
                raise ValueError(f"{self.slug}: the weights of {era} {structure} sum to {weight:g}, not 1")
        if not all(min(c.destroyed_zeta, c.damaged_zeta) > 0 for c in self.curves):
            raise ValueError(f"{self.slug}: every zeta must be above 0")

    def rates(self, pgv_cm_s: ArrayLike) -> NDArray:
        """Damage rates, indexed [..., damage level, building class]. Unknown PGV gives NaN."""
        pgv_cm_s = np.asarray(pgv_cm_s, dtype=float)
        if not self.scatter_log10:
            return self._rates_at(pgv_cm_s)
        offsets, weights = scatter.offsets_and_weights(self.scatter_log10)
        mean = np.tensordot(weights, self._rates_at(np.multiply.outer(10**offsets, pgv_cm_s)), 1)
        return mean * (pgv_cm_s >= scatter.FROM_PGV_CM_S)[..., None, None]

    def _rates_at(self, pgv_cm_s: NDArray) -> NDArray:
        rates = np.zeros((*pgv_cm_s.shape, len(DAMAGE_LEVELS), len(BUILDING_CLASSES)))
        for curve in self.curves:
            destroyed, damaged = curve.exceedance(pgv_cm_s)
            destroyed = destroyed * (pgv_cm_s >= DESTROYED_FROM_PGV_CM_S)
            damaged = damaged * (pgv_cm_s >= DAMAGE_FROM_PGV_CM_S)
            building_class = BUILDING_CLASSES.index((curve.structure, curve.era))
            rates[..., 0, building_class] += curve.weight * destroyed
            # Two fitted curves can cross in their tails.
            rates[..., 1, building_class] += curve.weight * np.maximum(damaged - destroyed, 0)
        return rates
