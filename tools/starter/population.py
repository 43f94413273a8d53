"""Municipal populations from GeoNames places."""

import re
import unicodedata
from typing import Any

import shapely

from .regions import Area

_NEAR_DEGREES = 0.03

# People in the 2020 census (Statistics Bureau of Japan, table 2-7-1), for the municipalities that
# GeoNames lacks or has wrong. fixtures/README.md gives the causes.
_CENSUS = {
    "01227": 2989, "01304": 3044, "01361": 7428, "01661": 19105, "01691": 14380, "01693": 5023,
    "04322": 10666, "04323": 38271, "07546": 0, "07547": 1923, "07548": 420, "11381": 11039,
    "13105": 240069, "13108": 524310, "13109": 422488, "13115": 591108, "13120": 752608, "13362": 327,
    "13382": 323, "13402": 169, "15586": 353, "17461": 7890, "18423": 20118, "20409": 387, "20425": 2692,
    "20482": 9599, "21604": 1511, "24470": 7847, "29447": 357, "29451": 444, "30427": 404, "39363": 3753,
    "39364": 366, "39412": 15607, "44212": 33695, "46303": 405, "47356": 346,
}  # fmt: skip


def assign(municipalities: list[Area], places: list[dict[str, Any]]) -> None:
    """Gives each the largest place of its name nearby. Places overlap, so they are never summed."""
    tree = shapely.STRtree([shapely.Point(place["longitude"], place["latitude"]) for place in places])
    named = {
        area.code: [
            i for i in tree.query(area.boundary, "dwithin", _NEAR_DEGREES) if _is_named(places[i], area)
        ]
        for area in municipalities
    }
    claimed = {i for numbers in named.values() for i in numbers}
    for area in municipalities:
        # Many towns are listed under the district of their town hall, with the whole town's population.
        unclaimed = set(tree.query(area.boundary, "contains")) - claimed
        populations = [places[i]["population"] for i in named[area.code] or unclaimed]
        area.population = _CENSUS.get(area.code, max(populations, default=0))
        if not area.population and area.code not in _CENSUS:
            raise SystemExit(f"No population was found for {area.code} {area.name}")


def _is_named(place: dict[str, Any], area: Area) -> bool:
    names = [place["name"], *place["alternatenames"]]
    in_letters = _romanised(area.name_en.rsplit(" ", 1)[0])
    return bool({area.name, area.name[:-1]} & set(names)) or any(
        re.fullmatch(rf"{in_letters}(shi|machi|cho|mura|son|ku|city)?", _romanised(name)) for name in names
    )


def _romanised(name: str) -> str:
    letters = re.sub("[^a-z]", "", unicodedata.normalize("NFKD", name).lower())
    return re.sub("m(?=[bmp])", "n", re.sub("o[ou]", "o", letters)).replace("uu", "u")
