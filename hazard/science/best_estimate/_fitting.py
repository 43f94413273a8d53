"""Fits the model to counted losses, and measures its errors on earthquakes that the fit has not seen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..fragility import BUILDING_CLASSES, Method
from ._draws import LossError, offset_of
from ._model import LOSSES, Losses, Model, Rates, Shifts, shifted_curve
from ._stock import Stock

_FEWEST_ERRORS = 5  # with fewer, a deviation is assumed
_ASSUMED_ERROR = LossError(earthquake_sd=1.5, town_sd=0.85)  # as in `damage_update`


class _Prior(NamedTuple):
    middle: float
    sd: float
    is_logarithm: bool = False


# All are assumed, and weak. They steady a fit to a dozen counts, and hold where a loss was never counted.
_PRIORS = {
    "destroyed_shift": _Prior(0, 0.5),
    "destroyed_widening": _Prior(0.3, 0.15),
    "damaged_shift": _Prior(0, 0.5),
    "damaged_widening": _Prior(0.3, 0.15),
    "any_damage_lambda": _Prior(6, 0.5),
    "any_damage_zeta": _Prior(0.45, 0.15),
    "deaths_per_destroyed": _Prior(-4, 2, is_logarithm=True),
    "injured_per_destroyed": _Prior(-1, 2, is_logarithm=True),
    "injured_per_shaken": _Prior(-8, 3, is_logarithm=True),
    "outage_lambda": _Prior(6, 0.5),
}
# In turn: the losses whose sum is fitted, and the parameters that it settles.
_STAGES = (
    (("destroyed",), ("destroyed_shift", "destroyed_widening")),
    (("destroyed", "partly_destroyed"), ("damaged_shift", "damaged_widening")),
    (("lightly_damaged",), ("any_damage_lambda", "any_damage_zeta")),
    (("deaths",), ("deaths_per_destroyed",)),
    (("injured",), ("injured_per_destroyed", "injured_per_shaken")),
    (("homes_without_power",), ("outage_lambda",)),
)

TownCounts = Mapping[str, NDArray]  # by loss, over an earthquake's towns, with NaN where there is no count


@dataclass(frozen=True)
class Past:
    """An earthquake's towns, and what was counted."""

    residents_by_pgv: NDArray
    stock: Stock
    counts: Mapping[str, float]  # by loss, leaving out those that are not known
    town_counts: TownCounts = field(default_factory=dict)


class Fit(NamedTuple):
    shifts: Shifts
    rates: Rates
    errors: dict[str, LossError]  # by loss
    errors_of_others: dict[str, dict[str, LossError]]  # by slug, for another method's curves with these rates


def log_error(loss: str, estimate: ArrayLike, count: ArrayLike) -> NDArray:
    """How far an estimate is above a count, as a natural logarithm.

    >>> float(log_error("destroyed", 90, 40).round(4))
    0.6931
    """
    return np.log(np.add(estimate, offset_of(loss)) / np.add(count, offset_of(loss)))


def fit_leaving_each_out(
    base: Method, others: Sequence[Method], earthquakes: Sequence[Past]
) -> tuple[Fit, list[Fit]]:
    """The fit to all the earthquakes, and for each the fit without it.

    A fit's errors come from leaving each of its own earthquakes out in turn. So neither the parameters nor
    the errors of a fit without an earthquake know anything of it.
    """
    pooled = _Pooled(earthquakes)

    @cache
    def fitted(left_out: frozenset[int]) -> tuple[Shifts, Rates]:
        return _fit(base, pooled, left_out)

    def with_errors(left_out: frozenset[int]) -> Fit:
        unseen = [
            (past, *fitted(left_out | {number}))
            for number, past in enumerate(earthquakes)
            if number not in left_out
        ]
        own = _errors([(past, _model(base, shifts, rates)) for past, shifts, rates in unseen])
        of_others = {
            method.slug: _errors([(past, Model(method, rates)) for past, _, rates in unseen])
            for method in others
        }
        return Fit(*fitted(left_out), own, of_others)

    return with_errors(frozenset()), [with_errors(frozenset({number})) for number in range(len(earthquakes))]


class _Pooled:
    """Earthquakes' totals, quickly. Losses are linear in the stock, so each part of it is one place."""

    def __init__(self, earthquakes: Sequence[Past]) -> None:
        self.counts = {
            loss: np.array([past.counts.get(loss, np.nan) for past in earthquakes], float) for loss in LOSSES
        }
        self._shaken = np.vstack(
            [np.column_stack(past.stock).T @ past.residents_by_pgv for past in earthquakes]
        )
        parts = np.tile(np.eye(len(BUILDING_CLASSES) + 2), (len(earthquakes), 1))
        self._stock = Stock(dwellings=parts[:, :-2], households=parts[:, -2], present=parts[:, -1])
        self._count = len(earthquakes)

    def totals(self, model: Model, losses: Sequence[str]) -> NDArray:
        """The sum of these losses in each earthquake."""
        found = model.in_towns(self._shaken, self._stock)
        return np.sum([getattr(found, loss) for loss in losses], axis=0).reshape(self._count, -1).sum(axis=1)


def _fit(base: Method, pooled: _Pooled, left_out: frozenset[int]) -> tuple[Shifts, Rates]:
    from scipy.optimize import least_squares  # late: it is slow to import, and no report needs it

    settled = {name: prior.middle for name, prior in _PRIORS.items()}

    def misfits(values: NDArray, losses: Sequence[str], names: Sequence[str]) -> NDArray:
        tried = settled | dict(zip(names, values.tolist(), strict=True))
        counts = np.sum([pooled.counts[loss] for loss in losses], axis=0)
        counts[list(left_out)] = np.nan
        errors = log_error(losses[0], pooled.totals(_model(base, *_parameters(tried)), losses), counts)
        strays = [(tried[name] - _PRIORS[name].middle) / _PRIORS[name].sd for name in names]
        return np.append(errors[~np.isnan(counts)], strays)

    for losses, names in _STAGES:
        best = least_squares(misfits, [settled[name] for name in names], args=(losses, names), method="lm").x
        settled |= dict(zip(names, best.tolist(), strict=True))
    return _parameters(settled)


def _parameters(values: Mapping[str, float]) -> tuple[Shifts, Rates]:
    plain = {
        name: float(np.exp(value)) if _PRIORS[name].is_logarithm else value for name, value in values.items()
    }
    return Shifts(*(plain[name] for name in Shifts._fields)), Rates(*(plain[name] for name in Rates._fields))


def _model(base: Method, shifts: Shifts, rates: Rates) -> Model:
    return Model(Method(base.slug, tuple(shifted_curve(curve, shifts) for curve in base.curves)), rates)


def _errors(scored: Sequence[tuple[Past, Model]]) -> dict[str, LossError]:
    estimates = [(past, model.in_towns(past.residents_by_pgv, past.stock)) for past, model in scored]
    return {
        loss: LossError(
            earthquake_sd=_deviation(_errors_of_totals(loss, estimates), _ASSUMED_ERROR.earthquake_sd),
            town_sd=_deviation(_errors_of_towns(loss, estimates), _ASSUMED_ERROR.town_sd),
        )
        for loss in LOSSES
    }


def _errors_of_totals(loss: str, estimates: Sequence[tuple[Past, Losses]]) -> list[float]:
    """It leaves out those with next to nothing estimated or counted, which are right for nothing."""
    totals = [
        (getattr(losses, loss).sum(), past.counts[loss]) for past, losses in estimates if loss in past.counts
    ]
    return [float(log_error(loss, *pair)) for pair in totals if max(pair) >= offset_of(loss)]


def _errors_of_towns(loss: str, estimates: Sequence[tuple[Past, Losses]]) -> list[float]:
    """What is left of towns' errors once their total is right."""
    errors = []
    for past, losses in estimates:
        if loss in past.town_counts:
            is_counted = ~np.isnan(past.town_counts[loss])
            counts, estimated = past.town_counts[loss][is_counted], getattr(losses, loss)[is_counted]
            scaled = estimated * counts.sum() / max(estimated.sum(), 1e-9)
            errors += log_error(loss, scaled, counts)[np.maximum(scaled, counts) >= offset_of(loss)].tolist()
    return errors


def _deviation(errors: Sequence[float], assumed: float) -> float:
    """About zero, so that a bias widens it."""
    return float(np.sqrt(np.mean(np.square(errors)))) if len(errors) >= _FEWEST_ERRORS else assumed
