"""Today's prefectures, municipalities and wards, by exact code and exact name."""

import re
from collections import defaultdict

from hazard.formats.names import station_key

from .._districts import whole_name_without_district
from ..models import Locality, Municipality, Prefecture

# N03 and some tables list these six villages. With no census and no stations, they are not in the mesh.
NORTHERN_TERRITORIES = ("01695", "01696", "01697", "01698", "01699", "01700")

_WARD_CODE = re.compile(r"(?!13)\d\d1\d\d", re.ASCII)  # Tokyo's wards are municipalities


class Directory:
    def __init__(self) -> None:
        self._names = dict(Prefecture.objects.values_list("code", "name"))
        self._cities: dict[str, str] = {}
        self._by_name: dict[str, set[str]] = defaultdict(set)
        for code, city, name in Locality.objects.values_list("code", "municipality", "name"):
            self._names[code], self._cities[code] = name, city
        for code, name in self._names.items():
            prefecture = self._names[code[:2]] if len(code) == 5 else ""
            for own in {name, name.removeprefix(self._names[self._cities.get(code, code)]) or name}:
                self._add(code, own, prefecture + own)
        for code, name in Municipality.objects.filter(successor=None).values_list("code", "name_en"):
            self._add(code, name, re.sub(" (City|Town|Village)$", "", name))

    def knows(self, code: str) -> bool:
        return code in self._names

    def name_of(self, code: str) -> str:
        return self._names[code]

    def city_of(self, code: str) -> str | None:
        """The municipality that a code is, or is part of. A ward's code follows its city's."""
        if code in self._cities or not is_ward_code(code):
            return self._cities.get(code)
        return max((c for c in self._cities.values() if c[:3] == code[:3] and c < code), default=None)

    def wards_of(self, city: str) -> set[str]:
        """The city itself if it has none."""
        return {code for code, own in self._cities.items() if own == city != code and is_ward_code(code)} or {
            city
        }

    def merged_into(self, city: str) -> set[str]:
        return {code for code, own in self._cities.items() if own == city != code and not is_ward_code(code)}

    def is_new(self, city: str) -> bool:
        """Whether it came of a merger, and had no land of its own before."""
        return Locality.objects.filter(pk=city, towns={}).exists() and bool(self.merged_into(city))

    def named(self, name: str, prefecture: str) -> list[str]:
        """A town that has become a city is found under its old name."""
        key = name.casefold()
        shortened = whole_name_without_district(key)
        for spelling in (key, shortened, re.sub("[町村]$", "市", shortened)):
            if found := [code for code in self._by_name.get(spelling, ()) if code.startswith(prefecture)]:
                return sorted(found)
        return []

    def _add(self, code: str, *names: str) -> None:
        for name in names:
            self._by_name[station_key(name).casefold()].add(code)


def is_ward_code(code: str) -> bool:
    return bool(_WARD_CODE.fullmatch(code))
