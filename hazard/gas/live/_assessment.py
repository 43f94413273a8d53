"""The content of a gas report."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.formats.gas import SensorReading
from hazard.inventory.methods import export_enabled_methods
from hazard.science.source_fit import fit_source

from ..fragility import current_fragility
from ..models import Block
from ..network import Network
from ._advice import ADVICE, Earlier, advise, urgency
from ._cells import CellEstimate, Losses
from ._evidence import SHAKEN_FROM_SI_CM_S, Columns, listed_regulators, reading_columns
from ._surface_si import surface_si_cm_s

_BLOCK_FIELDS = ("code", "name", "k_block", "stop_si_cm_s", "review_si_cm_s")
_COUNTS = ("regulators", "sensors", "heard", "alarms")
_NEEDS = {"breaks": "pipes"} | dict.fromkeys(Losses._fields[1:], "customers")


class Assessment(NamedTuple):
    conditions: dict[str, Any]
    summary: dict[str, Any]
    blocks: list[dict[str, Any]]  # the most urgent first
    regulators: Columns


def assess(
    network: Network, readings: Sequence[SensorReading], intensity: Any = None, earlier: Earlier | None = None
) -> Assessment:
    """`intensity` is an estimate of the same earthquake from intensities, or its published report."""
    conditions = {"fragility": current_fragility(), "methods": export_enabled_methods()}
    told = intensity.summary if intensity else {}
    is_preliminary = told.get("basis") == "areas"
    origin_time = datetime.fromisoformat(told["origin_time"]) if told.get("origin_time") else None
    regulators = listed_regulators()
    expected = _from_intensity(network, np.array(regulators["lat"]), np.array(regulators["lon"]), intensity)
    regulators |= reading_columns(regulators["code"], readings, origin_time, np.nanmax(expected, initial=0))
    regulators["intensity_si_cm_s"] = _listed(expected, 1)
    estimate = CellEstimate(network, regulators, conditions, intensity and intensity.surface)
    shaking = estimate.shaking(slice(None))
    regulators["estimated_si_cm_s"] = _listed(10 ** shaking.log_si[estimate.regulator_cells].astype(float), 1)
    figures = _block_figures(network, shaking.log_si, shaking.log_pga, estimate.losses(slice(None), shaking))
    by_block = defaultdict(list)
    for row in rows_of(regulators):
        by_block[row["block"]].append(row)
    listed = {row["code"]: row for row in Block.objects.values(*_BLOCK_FIELDS)}
    blocks = [
        listed[place["code"]] | place | own
        for place, own in zip(network.summary["blocks"], rows_of(figures), strict=True)
    ]
    blocks = sorted(
        (
            block | advise(block, by_block[block["code"]], earlier or Earlier(), is_preliminary)
            for block in blocks
        ),
        key=urgency,
    )
    from_sensors = int(shaking.is_from_sensors.sum())
    from_intensity = int(np.count_nonzero(~np.isnan(shaking.log_si))) - from_sensors
    summary = _totals(blocks) | {
        "is_generated": network.summary["is_generated"],
        "is_first_estimate": not len(estimate.lat),
        "is_preliminary": is_preliminary,
        "hypocentre": _hypocentre(told.get("hypocentre"), estimate),
        "cells": {
            "from_sensors": from_sensors,
            "from_intensity": from_intensity,
            "no_estimate": len(network.keys) - from_sensors - from_intensity,
        },
        "k_blocks": [
            {"code": code} | _totals([block for block in blocks if block["k_block"] == code])
            for code in dict.fromkeys(block["k_block"] for block in blocks)
        ],
    }
    return Assessment(conditions, summary, blocks, regulators)


def rows_of(columns: Columns) -> Iterator[dict[str, Any]]:
    return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))


def _from_intensity(network: Network, lat: NDArray, lon: NDArray, intensity: Any) -> NDArray:
    if not intensity or not len(lat):
        return np.full(len(lat), np.nan)
    ground = network.log_amplification[network.cell_near(lat, lon)].astype(float)
    return surface_si_cm_s(intensity.surface.at_points(lat, lon), ground)


def _block_figures(network: Network, log_si: NDArray, log_pga: NDArray, losses: Losses) -> Columns:
    known, with_pga = (network.by_block(~np.isnan(each)) for each in (log_si, log_pga))
    figures = {
        name: _listed(
            np.where(
                (with_pga if name == "meters_tripped" else known) * network.has(_NEEDS[name]),
                network.by_block(own),
                np.nan,
            ),
            2,
        )
        for name, own in losses._asdict().items()
    }
    return figures | {
        "customers": _listed(np.where(network.has("customers"), network.block_customers, np.nan), 0),
        "max_estimated_si_cm_s": _listed(10 ** network.highest_by_block(log_si).astype(float), 1),
        "estimated_share": _listed(known / network.block_cells, 4),
    }


def _totals(blocks: Sequence[dict[str, Any]]) -> dict[str, Any]:
    def total(name: str, advice: str | None = None) -> float | None:
        known = [block for block in blocks if block[name] is not None]
        return round(sum(b[name] for b in known if advice in (None, b["advice"])), 2) if known else None

    return {name: total(name) for name in (*_COUNTS, *Losses._fields)} | {
        "advice": {advice: sum(block["advice"] == advice for block in blocks) for advice in ADVICE},
        "likely": {advice: sum(block["likely"] == advice for block in blocks) for advice in ADVICE[:2]},
        "customers": {advice: total("customers", advice) for advice in ADVICE},
        "to_close": sum(b["open"] + b["valve_unknown"] for b in blocks if b["advice"] == "stop"),
        "max_si_cm_s": max((b["max_si_cm_s"] for b in blocks if b["max_si_cm_s"] is not None), default=None),
    }


def _hypocentre(official: dict[str, Any] | None, estimate: CellEstimate) -> dict[str, Any] | None:
    if official and official["lat"] is not None:
        return official | {"is_rough": False}
    shaken = estimate.log_bedrock_si > np.log10(SHAKEN_FROM_SI_CM_S) - 1
    rough = fit_source(estimate.lat[shaken], estimate.lon[shaken], estimate.log_bedrock_si[shaken])
    return rough._asdict() | {"is_rough": True} if rough else None


def _listed(values: NDArray, digits: int) -> list[float | None]:
    return [None if np.isnan(value) else value for value in values.round(digits).tolist()]
