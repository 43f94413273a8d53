"""Where JMA's areas lie: as learned, and otherwise as guessed from its weather areas."""

import csv
import lzma
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal

import fixtures
from hazard.formats import values
from hazard.formats.records import AreaMember
from hazard.inventory.datasets import current_dataset
from hazard.inventory.models import Dataset, Locality
from hazard.inventory.places import successors


@dataclass(frozen=True)
class Extents:
    by_area: Mapping[str, frozenset[str]]  # municipalities' codes, by `key_of` the area's name
    learned: frozenset[str]  # the municipalities whose areas are no guess

    def municipalities(self, name: str) -> frozenset[str]:
        return self.by_area.get(key_of(name), frozenset())

    def how_known(self, name: str) -> Literal["learned", "guessed", "unknown"]:
        if not (inside := self.municipalities(name)):
            return "unknown"
        return "learned" if inside <= self.learned else "guessed"


def key_of(name: str) -> str:
    """Hokkaido's 地方 were 支庁 until 2010."""
    return values.plain(name).replace("支庁", "地方")


def extents_of(members: frozenset[AreaMember]) -> Extents:
    """What was learned of a municipality replaces the guess."""
    return _extents(members, current_dataset())


@lru_cache(maxsize=4)
def _extents(members: frozenset[AreaMember], dataset: Dataset) -> Extents:
    """`dataset`, whose municipalities these are, is for the cache."""
    cities = dict(Locality.objects.values_list("code", "municipality"))
    merged = successors()

    def present(member: AreaMember) -> tuple[str, str]:
        code = cities.get(member.city_code, member.city_code)
        return key_of(member.area), merged.get(code, code)

    known = set(map(present, members))
    learned = frozenset(code for _, code in known)
    guessed = {(area, code) for area, code in map(present, _shipped()) if code not in learned}
    by_area = defaultdict(set)
    for area, code in known | guessed:
        by_area[area].add(code)
    return Extents({area: frozenset(codes) for area, codes in sorted(by_area.items())}, learned)


@cache
def _shipped() -> list[AreaMember]:
    with lzma.open(fixtures.FOLDER / "areas.csv.xz", "rt", encoding="utf-8") as file:
        return [AreaMember(row["area"], row["municipality"]) for row in csv.DictReader(file)]
