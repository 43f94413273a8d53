"""What a respondent is told. Its link holds neither their position nor their words."""

from typing import Any

from django.core import signing

from hazard.events.estimation.ground_motion import intensity_at
from hazard.events.reports.published import open_report
from hazard.runtime.prepared import fetch_prepared
from hazard.science import scale

from .models import Response
from .opening import Opening

_SALT = "jrisq receipts"
_COLUMNS = (
    "event_id",
    "lat",
    "lon",
    "accuracy_m",
    "located_by",
    "municipality",
    "intensity",
    "lowest",
    "highest",
)


def receipt_token(response: Response) -> str:
    return signing.Signer(salt=_SALT, sep=".").sign(str(response.pk))


def find_response(token: str) -> Response | None:
    """With only the columns that a receipt needs."""
    try:
        pk = int(signing.Signer(salt=_SALT, sep=".").unsign(token))
    except signing.BadSignature:
        return None
    rows = fetch_prepared(f"SELECT {', '.join(_COLUMNS)} FROM surveys_response WHERE id = %s", [pk])
    return Response(pk=pk, **dict(zip(_COLUMNS, rows[0], strict=True))) if rows else None


def estimate_for(response: Response, report_id: int | None) -> float | None:
    if not report_id:
        return None
    report = open_report(report_id)
    return intensity_at(report.surface, report.grid, [response.lat], [response.lon])[0]


def receipt(response: Response, opening: Opening | None) -> dict[str, Any]:
    """The estimate is a class, as its decimals would tell the cell."""
    estimated = estimate_for(response, opening.report_id if opening else None)
    return {
        "receipt": receipt_token(response),
        "event": opening and opening.event_id,
        "kind": opening and opening.kind,
        "intensity": response.intensity,
        "intensity_class": scale.class_of(response.intensity),
        "lowest_class": response.lowest,
        "highest_class": response.highest,
        "estimated_class": None if estimated is None else scale.class_of(estimated),
        "municipality": response.municipality,
        "located_by": response.located_by,
        "accuracy_m": float(f"{response.accuracy_m:.1g}"),
    }
