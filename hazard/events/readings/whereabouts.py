"""Roughly where a bulletin's areas lie: at the municipalities of their prefectures.

What was learned of the areas is left out, so that the grouping does not depend on what arrived before.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from hazard.formats.records import AreaClass, TelegramHead
from hazard.inventory.datasets import current_dataset
from hazard.inventory.models import Dataset, Locality, Prefecture

Whereabouts = Mapping[str, NDArray]  # by a prefecture's name, rows of latitude and longitude


def whereabouts_for(heads: Iterable[TelegramHead | None]) -> Whereabouts:
    """They are looked up only if one of the telegrams has areas."""
    return _whereabouts_in(current_dataset()) if any(head and head.areas for head in heads) else {}


def places_of(area: AreaClass, whereabouts: Whereabouts) -> NDArray:
    """Rows of latitude and longitude. An area of no known prefecture could be anywhere."""
    for prefecture, places in whereabouts.items():
        if area.lies_in(prefecture):
            return places
    return np.vstack([np.empty((0, 2)), *whereabouts.values()])


@lru_cache(maxsize=1)
def _whereabouts_in(dataset: Dataset) -> Whereabouts:
    names = dict(Prefecture.objects.values_list("code", "name"))
    places = defaultdict(list)
    for code, centre in Locality.objects.order_by("code").values_list("municipality_id", "centre"):
        places[names[code[:2]]].append((centre.y, centre.x))
    return {name: np.array(rows) for name, rows in places.items()}
