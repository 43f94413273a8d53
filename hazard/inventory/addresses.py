"""Turns a postal code or an address, as people type them, into a position and its accuracy."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from hazard.formats import values
from hazard.formats.names import address_key
from hazard.runtime.prepared import fetch_prepared
from hazard.science.geometry import distance_km

from ._districts import address_without_district
from .datasets import recent_dataset
from .models import Dataset, Locality
from .places import areas_by_code, find_areas
from .towns import Town, towns_of

_POSTAL_CODE = re.compile(r"(?<![\d-])〒? *(\d{3}) *-? *(\d{4})(?!-?\d)", re.ASCII)
_COUNTRY = re.compile(r"^日本国?[、,]|^日本国?(?=.{2,3}[都道府県])|,? *japan$", re.IGNORECASE)
_FINEST_M, _NO_TOWNS_M = 100, 20_000
_CANDIDATES_NAMED = 5


class Spot(NamedTuple):
    lat: float
    lon: float
    accuracy_m: float  # the radius within which the real place should lie
    municipality: str
    is_postal: bool = False


class UnknownPlaceError(ValueError):
    """Its message is for the person who typed, in their language."""


class _Match(NamedTuple):
    locality: str
    towns: list[Town]  # empty where only the locality is known


def locate(text: str) -> Spot:
    """Given both a postal code and an address, it takes the more precise."""
    spelling = values.plain(text)
    code = _POSTAL_CODE.search(spelling)
    address = _COUNTRY.sub("", _POSTAL_CODE.sub("", spelling).strip()).strip(" ,、")
    by_code, by_name = _by_postal_code(code[1] + code[2]) if code else [], _by_address(address)
    if by_code and not by_name and address:  # the town alone may follow the code
        found = (_Match(m.locality, towns_of(m.locality).named_by(address_key(address))) for m in by_code)
        by_name = [match for match in found if match.towns][:1]
    if by_code and len(by_name) > 1:
        by_name = [match for match in by_name if match.locality in dict(by_code)]
    spots = [_spot(by_name)] if len(by_name) == 1 else []
    spots += [_spot(by_code)._replace(is_postal=True)] if by_code else []
    if len({spot.municipality for spot in spots}) > 1 and by_name[0].locality not in dict(by_code):
        return spots[0]  # a slip in a digit is likelier than one in a name
    if not spots:
        raise UnknownPlaceError(_why_unknown(text, bool(code), by_name))
    return min(spots, key=lambda spot: spot.accuracy_m)


class _Localities:
    def __init__(self) -> None:
        self.municipality_of: dict[str, str] = {}
        self.centres: dict[str, tuple[float, float]] = {}
        self.by_spelling: dict[str, list[str]] = defaultdict(list)
        areas = areas_by_code()
        for code, city, name, centre in Locality.objects.values_list(
            "code", "municipality", "name", "centre"
        ):
            self.municipality_of[code], self.centres[code] = city, (centre.y, centre.x)
            for own in {name, name.removeprefix(areas[city].name) or name}:
                for before in ("", areas[city[:2]].name, areas[city[:2]].name[:-1]):
                    self.by_spelling[address_key(before + own)].append(code)


@lru_cache(maxsize=1)
def _localities_of(dataset: Dataset) -> _Localities:
    return _Localities()


def _by_postal_code(code: str) -> list[_Match]:
    rows = fetch_prepared(
        "SELECT locality_id, town FROM inventory_postalcode WHERE code = %s ORDER BY id", [code]
    )
    return [_Match(where, towns_of(where).named_by(address_key(values.plain(town)))) for where, town in rows]


def _by_address(address: str) -> list[_Match]:
    key = address_key(address)
    matches = [*_starting(key)] or [*_starting(address_without_district(key))] or _by_bare_name(address)
    return [match for match in matches if match.towns] or matches  # a town tells one 府中市 from the other


def _starting(key: str) -> Iterator[_Match]:
    by_spelling = _localities_of(recent_dataset()).by_spelling
    length = next((length for length in range(len(key), 1, -1) if key[:length] in by_spelling), 0)
    for code in sorted(by_spelling.get(key[:length], ())):
        yield _Match(code, towns_of(code).named_by(key[length:]))


def _by_bare_name(address: str) -> list[_Match]:
    """Such as 輪島 or Wajima. An address in English ends with its municipality."""
    parts = address.split(",")[-3:]
    for name in (",".join(parts[start:]) for start in range(len(parts))):
        if any(map(str.isalpha, name)) and (areas := find_areas(name)):
            return [_Match(area.code, []) for area in areas if area.prefecture]
    return []


def _spot(matches: list[_Match]) -> Spot:
    """The town in the middle. It may be off by the spread of the towns, or the way to the next town."""
    localities = _localities_of(recent_dataset())
    members = [(m.locality, town) for m in matches for town in m.towns or towns_of(m.locality).all]
    if not members:
        code = matches[0].locality
        return Spot(*localities.centres[code], _NO_TOWNS_M, localities.municipality_of[code])
    lat, lon = np.array([town[1:] for _locality, town in members]).T
    code, middle = members[distance_km(lat, lon, lat.mean(), lon.mean()).argmin()]
    spread_km = np.sort(distance_km(lat, lon, middle.lat, middle.lon))[int(0.9 * len(lat))]
    others = towns_of(code).positions
    others_km = distance_km(others[:, 0], others[:, 1], middle.lat, middle.lon)
    next_km = others_km[others_km > 0].min(initial=_NO_TOWNS_M / 1000)
    accuracy_m = max(round(1000 * float(max(spread_km, next_km)), -1), _FINEST_M)
    return Spot(middle.lat, middle.lon, accuracy_m, localities.municipality_of[code])


def _why_unknown(text: str, has_postal_code: bool, candidates: list[_Match]) -> str:
    words = {"text": values.shown(text)}
    if candidates:
        cities = map(_localities_of(recent_dataset()).municipality_of.get, dict(candidates))
        words["places"] = " / ".join([areas_by_code()[c].full_name for c in cities if c][:_CANDIDATES_NAMED])
        return (
            _("“%(text)s” fits several places, such as %(places)s. Add the prefecture or the town.") % words
        )
    if any(len(area.code) == 2 for area in find_areas(text)):
        return _("“%(text)s” is too broad. Add the municipality.") % words
    if has_postal_code:
        return _("“%(text)s” is not a known postal code. Try the municipality's name.") % words
    return (
        _("“%(text)s” was not found. Give a seven-digit postal code, or an address with its municipality.")
        % words
    )
