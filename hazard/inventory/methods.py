"""Fragility methods as plain data, which events and reports keep so that later edits cannot reach them."""

from dataclasses import fields
from typing import Any

from hazard.science.fragility import Curve, Method

from .models import FragilityCurve, FragilityMethod

_PARAMETERS = [field.name for field in fields(Curve)]
_LABELS = ["built", "destroyed_reliability", "damaged_reliability"]


def export_enabled_methods() -> list[dict[str, Any]]:
    return [
        {
            "slug": method.slug,
            "name": method.name,
            "source": method.source,
            "curves": [{key: getattr(c, key) for key in _PARAMETERS + _LABELS} for c in method.curves.all()],
        }
        for method in FragilityMethod.objects.filter(enabled=True).prefetch_related("curves")
    ]


def import_method(exported: dict[str, Any]) -> None:
    as_method(exported)  # refuses an incomplete set
    method = FragilityMethod.objects.create(**{key: exported[key] for key in ("slug", "name", "source")})
    FragilityCurve.objects.bulk_create(FragilityCurve(method=method, **curve) for curve in exported["curves"])


def as_method(exported: dict[str, Any]) -> Method:
    curves = (Curve(**{key: curve[key] for key in _PARAMETERS}) for curve in exported["curves"])
    return Method(exported["slug"], tuple(curves))
