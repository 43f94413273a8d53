"""Finds a place from a JMA-style station name, such as 輪島市門前町走出 or 札幌中央区北２条."""

import json
import re
import sys
from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from hazard.formats.names import station_key, town_key

from ._localities import locality_rows
from .models import Dataset, Prefecture

_SHORTEST_SHARED_START = 2
_LAST_CHARACTER = chr(sys.maxunicode)
_WARD = re.compile(".{1,4}?区")


class Place(NamedTuple):
    lat: float
    lon: float
    is_town: bool  # False when only the municipality or ward was found


@dataclass
class _Entry:
    code: str
    municipality: str
    stem: str  # what station names call it: the ward alone, or the municipality
    centre: tuple[float, float]
    towns_json: str  # read when first needed, since one telegram names a part of the country

    @cached_property
    def towns(self) -> dict[str, str]:
        """Each name with the text of its position. Reading all the numbers would take three times as long."""
        if "\\" in self.towns_json:  # a name has an escape, which may be of a quotation mark
            return {name: str(position) for name, position in json.loads(self.towns_json).items()}
        pieces = self.towns_json.split('"')
        return dict(zip(pieces[1::2], pieces[2::2], strict=True))

    def position_of(self, town: str) -> tuple[float, float]:
        lat, lon = self.towns[town].strip(":[], }").split(",")
        return float(lat), float(lon)

    @cached_property
    def town_names(self) -> list[str]:
        return sorted(self.towns)


class Gazetteer:
    def __init__(self) -> None:
        self._by_code: dict[str, _Entry] = {}
        self._by_start: dict[str, list[_Entry]] = defaultdict(list)
        prefectures = dict(Prefecture.objects.values_list("code", "name"))
        for locality in sorted(locality_rows(), key=lambda each: (each.code != each.municipality, each.code)):
            name, city = station_key(locality.name), locality.municipality
            stem = name if locality.code == city else name.removeprefix(self._by_code[city].stem)
            entry = _Entry(locality.code, city, stem, (locality.lat, locality.lon), locality.towns_json)
            self._by_code[locality.code] = entry
            # JMA drops 市 before a ward, and puts the prefecture before a name that is not unique.
            prefecture = prefectures[city[:2]]
            for spelling in {name, re.sub("市(?=.+区$)", "", name)}:
                for prefix in ("", prefecture, prefecture[:-1]):
                    self._by_start[prefix + spelling].append(entry)

    def warm_up(self) -> None:
        """Reads every town now, so that a server's first telegram does not wait for it."""
        for entry in self._by_code.values():
            _ = entry.town_names

    def centre_of(self, city_code: str) -> tuple[float, float] | None:
        entry = self._by_code.get(city_code)
        return entry.centre if entry else None

    def find_town(self, city_code: str, town_name: str) -> Place:
        entry = self._by_code[city_code]
        position = _closest_name(town_key(town_name), entry)
        return Place(*(position or entry.centre), is_town=bool(position))

    @lru_cache(maxsize=1 << 14)  # noqa: B019  (there is one gazetteer, for the life of the process)
    def find(self, station_name: str, city_code: str = "") -> Place | None:
        """`city_code` may be missing or retired; the name then has to identify the municipality."""
        name = station_key(station_name)
        entry = self._by_code.get(city_code) or self._entry_named(name, city_code[:2])
        if not entry:
            return self._find_merged(name, city_code[:2]) if city_code else None
        town = town_key(_after(entry.stem, name))
        ward = _WARD.match(town)  # one that no longer exists, or that the code did not give
        for area in map(self._by_code.__getitem__, dict.fromkeys([entry.code, entry.municipality])):
            for spelling in (town, town[ward.end() :]) if ward else (town,):
                if position := _closest_name(spelling, area):
                    return Place(*position, is_town=True)
        return Place(*entry.centre, is_town=False)

    def _find_merged(self, name: str, prefecture: str) -> Place | None:
        """A municipality that was merged away lives on in its successor's towns, or just its towns do."""
        cities = [
            e for code, e in self._by_code.items() if code.startswith(prefecture) and code == e.municipality
        ]
        inner = town_key(re.sub("^.+?[市町村]", "", name))
        for town in (town_key(name), inner, inner + "町"):
            matches = [city.position_of(town) for city in cities if town in city.towns]
            if len(matches) == 1:
                return Place(*matches[0], is_town=True)
        return None

    def _entry_named(self, name: str, prefecture: str) -> _Entry | None:
        for length in range(min(len(name), 14), 1, -1):
            spellings = [name[:length]]
            if prefecture and name[length - 1] in "町村":
                spellings.append(name[: length - 1] + "市")
            if _WARD.match(name, length):
                spellings.append(name[:length] + "市")
            entries = [
                e for s in spellings for e in self._by_start.get(s, ()) if e.code.startswith(prefecture)
            ]
            if entries:
                return entries[0] if len(entries) == 1 else None
        return None


@lru_cache(maxsize=1)
def gazetteer_of(dataset: Dataset) -> Gazetteer:
    """Read once for each dataset version."""
    return Gazetteer()


def _after(stem: str, name: str) -> str:
    """What follows a municipality or ward in a name. A town may have become a city since it was written."""
    for ending in (stem[-1], *"市町村"):
        _, found, rest = name.partition(stem[:-1] + ending)
        if found:
            return rest
    return name.removeprefix(stem[:-1])


def _closest_name(town: str, area: _Entry) -> tuple[float, float] | None:
    """The town of that name; else the middle of those that share its longest start, or that end with it."""
    towns, names = area.towns, area.town_names
    for length in range(len(town), 0, -1):
        start = town[:length]
        if start in towns and (length > 1 or len(town) <= 2):
            return area.position_of(start)
        if length >= _SHORTEST_SHARED_START:
            matches = names[bisect_left(names, start) : bisect_left(names, start + _LAST_CHARACTER)]
            if not matches and length == len(town):
                matches = [name for name in names if name.endswith(town)]
            if matches:
                lats, lons = zip(*map(area.position_of, matches), strict=True)
                return round(sum(lats) / len(lats), 4), round(sum(lons) / len(lons), 4)
    return None
