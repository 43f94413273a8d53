"""A published gas report, unpacked once, and the decisions that were made on it."""

from datetime import datetime
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from django.shortcuts import get_object_or_404
from numpy.typing import NDArray

from hazard.events.reports.published import open_report
from hazard.formats import values
from hazard.formats.records import JST
from hazard.runtime.packing import unpack_columns

from ..models import Decision, Incident, Report
from ..network import Network, open_network
from ._assessment import rows_of
from ._cells import CellEstimate
from ._evidence import Columns


class GasReport:
    def __init__(self, report: Report) -> None:
        self._stored = report
        self.id, self.incident_id, self.number = report.pk, report.incident_id, report.number
        self.created_at, self.summary, self.conditions = report.created_at, report.summary, report.conditions
        self.blocks = {block["code"]: block for block in report.blocks}

    @property
    def network(self) -> Network:
        return open_network(self._stored.mesh_id)

    @cached_property
    def regulators(self) -> list[dict[str, Any]]:
        return regulator_rows(self._columns)

    def on_cells(self, cells: NDArray) -> dict[str, NDArray]:
        """NaN where there is no estimate, or no data."""
        estimate = self._estimate
        shaking = estimate.shaking(cells)
        found = {"si_cm_s": 10**shaking.log_si}
        for name, loss in estimate.losses(cells, shaking)._asdict().items():
            is_known = ~np.isnan(shaking.log_pga if name == "meters_tripped" else shaking.log_si)
            has_data = self.network.has("pipes" if name == "breaks" else "customers")
            found[name] = np.where(is_known & has_data, loss, np.nan)
        return found

    def cell(self, cell: int) -> dict[str, Any]:
        network, figures = self.network, self.on_cells(np.array([cell]))
        return {
            "block": network.summary["blocks"][network.block[cell]]["code"],
            "amplification": round(10 ** float(network.log_amplification[cell]), 3),
            "geology": network.summary["classes"][network.ground[cell]] or None,
        } | {name: None if np.isnan(value) else float(f"{value:.4g}") for name, (value,) in figures.items()}

    @cached_property
    def _columns(self) -> Columns:
        return unpack_columns(self._stored.regulators)

    @cached_property
    def _estimate(self) -> CellEstimate:
        report_id = self._stored.intensity_report_id
        surface = open_report(report_id).by_instruments.surface if report_id else None
        return CellEstimate(self.network, self._columns, self.conditions, surface)


def regulator_rows(columns: Columns) -> list[dict[str, Any]]:
    """As the API gives them, the hardest shaken first."""
    rows = sorted(rows_of(columns), key=lambda row: -(row["si_cm_s"] or row["estimated_si_cm_s"] or 0))
    for row in rows:
        time_s = row.pop("time_s")
        row["time"] = time_s and datetime.fromtimestamp(time_s, JST).isoformat(timespec="seconds")
    return rows


@lru_cache(maxsize=4)
def open_gas_report(report_id: int) -> GasReport:
    return GasReport(Report.objects.get(pk=report_id))


def find_report(incident_id: int, number: int | None = None) -> tuple[Incident, GasReport]:
    """The latest with no number. It raises Http404."""
    incident = get_object_or_404(
        Incident.objects.with_headlines(), pk=incident_id, latest_report__isnull=False
    )
    if number is None:
        return incident, open_gas_report(incident.latest_report_id)
    return incident, open_gas_report(
        get_object_or_404(incident.reports.values_list("pk", flat=True), number=number)
    )


def record_decision(report: GasReport, block: str, action: str, note: str, username: str) -> Decision:
    return Decision.objects.create(
        report_id=report.id, block=block, advice=report.blocks[block]["advice"], action=action,
        note=" ".join(map(values.name, note.split())), decided_by=username,
    )  # fmt: skip
