"""What the map page says of the questionnaire's responses."""

from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from hazard.events.models import Event
from hazard.events.reports.wording import class_label, translated
from hazard.inventory.places import areas_by_code
from hazard.science import scale
from surveys.felt import FeltMap, felt_map
from surveys.levels import LEVELS, SIDE_CELLS, cell_key
from surveys.models import DAMAGE_NAMES
from surveys.opening import opening_of

from .._drawing.felt import GRADE_LABELS, FeltLayer
from .picking import Pick

_PIXELS_PER_UNIT, _TOP_INTENSITY = 40, 7
_BINS_PER_UNIT = 5
_RADIUS_PIXELS = (2.5, 7.0)
_MUNICIPALITIES_LISTED = 10


def felt_panel(event: Event, layer: FeltLayer | None, picked: Pick) -> dict[str, Any]:
    felt, level = felt_map(event.pk), (layer or FeltLayer()).level
    return {
        "map": felt,
        "opening": opening_of(event.pk),
        "notes": felt_notes(felt),
        "level": level,
        "level_name": LEVELS[level],
        "chart": _chart(felt, level),
        "strongest": _strongest(felt, layer) if layer else [],
        "picked": _picked(felt, level if layer else "municipality", picked),
    }


def felt_notes(felt: FeltMap) -> list[str]:
    generated = _("Generated for the drill, not sent by people: %(count)s of the responses.")
    return [
        *([generated % {"count": f"{felt.generated:,}"}] if felt.generated else []),
        _("Responses are unverified, and their scoring is not calibrated."),
    ]


def grade_label(area: dict[str, Any]) -> str | None:
    return area["damage"] and GRADE_LABELS[DAMAGE_NAMES.index(area["damage"])]


def _described(felt: FeltMap, level: str, position: int) -> dict[str, Any]:
    area = felt.area(level, position)
    items = [(translated(item, "text"), item["responses"]) for item in area["damage_items"]]
    return area | {"grade": grade_label(area), "ticked": items, "region": areas_by_code().get(area["code"])}


def _strongest(felt: FeltMap, layer: FeltLayer) -> list[dict[str, Any]]:
    intensity, damage = (felt.column("municipality", name) for name in ("intensity", "damage"))
    order = np.lexsort((-damage, -intensity) if layer.quantity == "felt" else (-intensity, -damage))
    return [_described(felt, "municipality", position) for position in order[:_MUNICIPALITIES_LISTED]]


def _picked(felt: FeltMap, level: str, picked: Pick) -> dict[str, Any] | None:
    if level in SIDE_CELLS and picked.position:
        key = int(cell_key(level, *picked.position))
        heading = _("Responses in this 1 km cell") if level == "1km" else _("Responses in this 10 km cell")
    elif picked.area and picked.area.prefecture:
        level, key = "municipality", int(picked.area.code)
        heading = _("Responses in %(place)s") % {"place": picked.area.local_name}
    else:
        return None
    position = int(felt.positions(level, key))
    return {"heading": heading} | (_described(felt, level, position) if position >= 0 else {})


def _chart(felt: FeltMap, level: str) -> dict[str, Any] | None:
    """Felt against estimated. Areas that would overprint share one larger dot."""
    pairs = np.column_stack([felt.column(level, "estimated"), felt.column(level, "intensity")])
    pairs = pairs[~np.isnan(pairs[:, 0]) & (felt.column(level, "is_lower_bound") == 0)]
    if not len(pairs):
        return None
    binned = np.floor(pairs.clip(0, _TOP_INTENSITY) * _BINS_PER_UNIT + 0.5) / _BINS_PER_UNIT
    points, counts = np.unique(binned, axis=0, return_counts=True)
    radii = np.interp(np.sqrt(counts), (1, max(np.sqrt(counts.max()), 3)), _RADIUS_PIXELS)
    edges = np.array([0, *scale.LOWER_LIMITS.values(), _TOP_INTENSITY]) * _PIXELS_PER_UNIT
    middles = ((edges[:-1] + edges[1:]) / 2).astype(int).tolist()
    return {
        "dots": np.column_stack([points * _PIXELS_PER_UNIT, radii]).round(1).tolist(),
        "edges": edges.astype(int).tolist(),
        "labels": list(zip(middles, map(class_label, scale.CLASSES), strict=True)),
        "count": f"{len(pairs):,}",
        "difference": f"{round(float(np.median(pairs[:, 1] - pairs[:, 0])), 1) + 0:+.1f}",
    }
