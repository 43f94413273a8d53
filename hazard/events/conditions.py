"""The choices that an estimate depends on, besides its readings and dataset."""

from typing import Any

from django.conf import settings

from hazard.inventory.methods import export_enabled_methods

INTERPOLATIONS = ("delaunay",)


def current_conditions(interpolation: str = INTERPOLATIONS[0]) -> dict[str, Any]:
    return {
        "interpolation": interpolation,
        "coast_km": settings.JRISQ_COAST_KM,
        "reach_km": settings.JRISQ_REACH_KM,
        "methods": export_enabled_methods(),
    }
