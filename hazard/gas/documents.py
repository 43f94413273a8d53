"""Reports and risk maps as the API and `--json` give them."""

from typing import Any

from django.utils import timezone

from .live import Assessment, GasReport, regulator_rows
from .models import Decision, Incident, RiskMap
from .risk import open_risk, progress_of


def incident_document(incident: Incident) -> dict[str, Any]:
    latest = incident.latest_report
    return {
        "id": incident.pk,
        "kind": incident.kind,
        "started_at": timezone.localtime(incident.started_at).isoformat(),
        "event": incident.event_id,
        "latest_report": latest and latest.number,
        "advice": latest and latest.summary["advice"],
        "is_generated": latest and latest.summary["is_generated"],
    }


def report_document(incident: Incident, report: GasReport) -> dict[str, Any]:
    return {
        "incident": incident.pk,
        "kind": incident.kind,
        "number": report.number,
        "created_at": timezone.localtime(report.created_at).isoformat(),
        **report.summary,
        "blocks": list(report.blocks.values()),
        "fragility": report.conditions["fragility"],
    }


def assessment_document(assessment: Assessment) -> dict[str, Any]:
    """As a report, with its `readings`."""
    conditions, summary, blocks, regulators = assessment
    return summary | {
        "blocks": blocks,
        "fragility": conditions["fragility"],
        "readings": regulator_rows(regulators),
    }


def decision_document(decision: Decision) -> dict[str, Any]:
    """It must have its `report_number`."""
    return {
        "decided_at": timezone.localtime(decision.decided_at).isoformat(timespec="seconds"),
        "report": decision.report_number,
    } | {name: getattr(decision, name) for name in ("decided_by", "block", "advice", "action", "note")}


def risk_heading(risk_map: RiskMap) -> dict[str, Any]:
    fields = {name: getattr(risk_map, name) for name in ("id", "start_year", "period_years")}
    return fields | {"progress": progress_of(risk_map), "error": risk_map.error or None}


def risk_document(risk_map: RiskMap) -> dict[str, Any]:
    return risk_heading(risk_map) | (open_risk(risk_map.pk).document() if risk_map.is_ready else {})
