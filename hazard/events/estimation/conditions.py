"""The choices that an estimate depends on, besides its readings and dataset."""

from typing import Any

from django.conf import settings

from hazard.inventory.methods import export_enabled_methods

from .terms import current_terms_version

INTERPOLATIONS = ("delaunay", "refined")


def current_conditions(interpolation: str | None = None) -> dict[str, Any]:
    interpolation = interpolation or settings.JRISQ_INTERPOLATION
    return {
        "interpolation": interpolation,
        "coast_km": settings.JRISQ_COAST_KM,
        "reach_km": settings.JRISQ_REACH_KM,
        "methods": export_enabled_methods(),
    } | ({"station_terms": current_terms_version()} if interpolation == "refined" else {})
