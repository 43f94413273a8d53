"""A finished risk map, unpacked once, and hazard curves as readers get them."""

from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from django.shortcuts import get_object_or_404
from numpy.typing import NDArray

from hazard.formats.sources import read_source_model
from hazard.runtime.packing import unpack_arrays
from hazard.science.long_term import MODELS, SI_LEVELS_CM_S, Hazard, Occurrence, SourceModel
from hazard.science.risk_integral import log_si_at, probability_at

from ..models import RiskMap
from ..network import current_sources, open_network
from ._blocks import breaks_table, exceedance
from ._costs import current_costs, losses_of, total_losses
from ._lattice import lattice_of

PRESET_PROBABILITIES = (0.395, 0.095)


class SiteCurves(NamedTuple):
    log_survival: NDArray  # on bedrock, as [model, level]
    log_amplification: float | None

    def probability(self, si_cm_s: NDArray, *, at_surface: bool = False, model: int | None = None) -> NDArray:
        own = self.log_survival if model is None else self.log_survival[model, None]
        return probability_at(
            exceedance(own), np.log10(si_cm_s) - ((self.log_amplification or 0) if at_surface else 0)
        )

    def shares(self, si_cm_s: NDArray, *, at_surface: bool = False) -> NDArray:
        """Each model's part of the rate of exceedance, as [model, level]."""
        own = [self.probability(si_cm_s, at_surface=at_surface, model=model) for model in range(len(MODELS))]
        rates = -np.log1p(-np.minimum(own, 1 - 1e-15))
        return rates / np.maximum(rates.sum(axis=0), 1e-300)

    def document(self) -> dict[str, Any]:
        def curve(at_surface: bool) -> dict[str, Any]:
            shares = self.shares(SI_LEVELS_CM_S, at_surface=at_surface).round(4).tolist()
            probability = self.probability(SI_LEVELS_CM_S, at_surface=at_surface)
            return {
                "probability": [float(f"{p:.4g}") for p in probability],
                "shares": dict(zip(MODELS, shares, strict=True)),
            }

        has_ground = self.log_amplification is not None
        return {
            "si_cm_s": SI_LEVELS_CM_S.round(3).tolist(),
            "amplification": round(10 ** (self.log_amplification or 0), 3) if has_ground else None,
            "bedrock": curve(False),
            "surface": curve(True) if has_ground else None,
        }


def check_coverage(model: SourceModel, lat: NDArray, lon: NDArray) -> None:
    """Beyond the area sources, a curve would leave out most earthquakes."""
    if model.areas:
        corners = np.array([corner[:2] for area in model.areas for corner in area.zone.corners])
        (south, west), (north, east) = corners.min(axis=0), corners.max(axis=0)
        if not np.all((south <= lat) & (lat <= north) & (west <= lon) & (lon <= east)):
            raise ValueError(
                f"the earthquake sources cover only {south:g} to {north:g} N and {west:g} to {east:g} E: "
                "load your own with `jrisq load gas-sources`"
            )


def hazard_at(
    lat: float, lon: float, start_year: int, period_years: int, log_amplification: float | None
) -> SiteCurves:
    """With today's sources, at any one place."""
    model = read_source_model(current_sources())
    check_coverage(model, np.array(lat), np.array(lon))
    return SiteCurves(
        Hazard(model, start_year, period_years).curves(lat, lon).log_survival[0], log_amplification
    )


class PublishedRisk:
    def __init__(self, risk_map: RiskMap) -> None:
        self.stored, self.network = risk_map, open_network(risk_map.mesh_id)
        self._log_survival, self._lattice = (
            unpack_arrays(risk_map.curves)[""]["log_survival"],
            lattice_of(self.network),
        )
        self._curves = exceedance(self._log_survival)

    def si_cm_s(self, cells: NDArray, probability: float, *, at_surface: bool = True) -> NDArray:
        log_si = self._lattice.on_cells(log_si_at(self._curves, probability), cells)
        return 10 ** (log_si + at_surface * self.network.log_amplification[cells])

    def breaks(self, cells: NDArray) -> NDArray:
        if not self.network.has("pipes"):
            return np.full(len(cells), np.nan)
        weighted_km = self.network.weighted_km(self.stored.conditions["fragility"])
        return self._lattice.on_their_ground(self._breaks_table, cells) * weighted_km[cells]

    def curves_at(self, cell: int) -> SiteCurves:
        log_survival = self._lattice.on_cells(self._log_survival, np.array([cell]))[0]
        return SiteCurves(log_survival, float(self.network.log_amplification[cell]))

    @cached_property
    def occurrences(self) -> list[Occurrence]:
        own = self.stored
        return Hazard(read_source_model(bytes(own.sources)), own.start_year, own.period_years).occurrences()

    def document(self) -> dict[str, Any]:
        """With today's unit costs."""
        own, costs = self.stored, current_costs()
        blocks = [block | {"loss": losses_of(block, costs, own.period_years)} for block in own.blocks]
        has_pipes = self.network.has("pipes")
        return {
            "is_generated": self.network.summary["is_generated"],
            "breaks": round(sum(block["breaks"] for block in blocks), 4) if has_pipes else None,
            "loss": total_losses([block["loss"] for block in blocks]),
            "costs": {name: value for name, value in vars(costs).items() if name not in ("id", "_state")}
            | {"are_placeholders": not costs.source},
            "fragility": own.conditions["fragility"],
            "blocks": blocks,
        }

    @cached_property
    def _breaks_table(self) -> NDArray:
        return breaks_table(self._curves, self.stored.conditions["fragility"])


@lru_cache(maxsize=3)
def open_risk(risk_map_id: int) -> PublishedRisk:
    return PublishedRisk(RiskMap.objects.get(pk=risk_map_id))


def find_risk(risk_map_id: int) -> PublishedRisk:
    """It raises Http404 unless the map is ready."""
    return open_risk(
        get_object_or_404(RiskMap.objects.light(), pk=risk_map_id, error="", finished_at__isnull=False).pk
    )
