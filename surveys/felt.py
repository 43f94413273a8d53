"""An event's aggregates, which are all that the public sees of its responses."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hazard.runtime.packing import unpack_columns
from hazard.science import scale

from .levels import LEVELS, SIDE_CELLS, area_code, cell_centre
from .models import DAMAGE_NAMES, Survey


class FeltMap:
    def __init__(self, survey: Survey) -> None:
        self.counted, self.flagged, self.generated = survey.counted, survey.flagged, survey.generated
        areas: Any = unpack_columns(survey.areas) if survey.areas else {}
        self._areas = areas
        self._arrays = {
            (level, name): np.array(areas[level][name] if areas else [], float)
            for level in LEVELS
            for name in ("key", "intensity", "is_lower_bound", "estimated", "damage")
        }

    def column(self, level: str, name: str) -> NDArray:
        """`key`, `intensity`, `is_lower_bound`, `estimated` or `damage` of each area. Unknown is NaN."""
        return self._arrays[level, name]

    def positions(self, level: str, keys: ArrayLike) -> NDArray:
        """In the columns, or -1 for an area with too few responses."""
        known = np.append(self.column(level, "key"), np.inf)
        found = np.searchsorted(known, np.asarray(keys))
        return np.where(known[found] == keys, found, -1)

    def areas(self, level: str) -> list[dict[str, Any]]:
        return [self.area(level, position) for position in range(len(self.column(level, "key")))]

    def area(self, level: str, position: int) -> dict[str, Any]:
        """As the API gives it."""
        row = {name: column[position] for name, column in self._areas[level].items()}
        key, ticks = row.pop("key"), row.pop("items")
        lat, lon = cell_centre(level, key) if level in SIDE_CELLS else (None, None)
        return {"code": area_code(level, key), "lat": lat, "lon": lon, **row} | {
            "intensity_class": scale.class_of(row["intensity"]),
            "damage": None if row["damage"] is None else DAMAGE_NAMES[row["damage"]],
            "damage_items": [self._item(*tick) for tick in ticks] if row["damage"] is not None else [],
        }

    def _item(self, number: int, count: int) -> dict[str, Any]:
        key, text, text_ja, grade = self._areas["items"][number]
        damage = DAMAGE_NAMES[grade]
        return {"key": key, "text": text, "text_ja": text_ja, "damage": damage, "responses": count}


def felt_revision(event_id: int) -> int:
    """It grows whenever the aggregates change."""
    return Survey.objects.filter(event=event_id).values_list("revision", flat=True).first() or 0


def felt_map(event_id: int) -> FeltMap:
    return _felt_map_at(event_id, felt_revision(event_id))


@lru_cache(maxsize=6)
def _felt_map_at(event_id: int, revision: int) -> FeltMap:
    return FeltMap(Survey.objects.filter(event=event_id).first() or Survey(event_id=event_id))
