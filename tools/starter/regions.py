"""Prefectures and municipalities from JMA's warning areas."""

import re
from collections import defaultdict
from dataclasses import dataclass

import shapely
from shapely.geometry import shape

from .sources import Sources

_PREFECTURES_IN_CODE_ORDER = """
    Hokkaido Aomori Iwate Miyagi Akita Yamagata Fukushima Ibaraki Tochigi Gunma Saitama Chiba Tokyo Kanagawa
    Niigata Toyama Ishikawa Fukui Yamanashi Nagano Gifu Shizuoka Aichi Mie Shiga Kyoto Osaka Hyogo Nara
    Wakayama Tottori Shimane Okayama Hiroshima Yamaguchi Tokushima Kagawa Ehime Kochi Fukuoka Saga Nagasaki
    Kumamoto Oita Miyazaki Kagoshima Okinawa
"""
_CITIES_GIVEN_BY_WARD = {"261": "26100", "341": "34100"}  # Kyoto and Hiroshima


@dataclass
class Area:
    code: str
    name: str
    name_en: str
    boundary: shapely.Geometry
    population: int = 0


def municipalities(sources: Sources) -> list[Area]:
    parts = defaultdict(list)
    for feature in sources.areas():
        code = feature["properties"]["code"]
        if code != "hoppo":
            parts[_CITIES_GIVEN_BY_WARD.get(code[:3], code[:5])].append(feature)
    postal_cities = sources.postal_cities()
    return [
        Area(
            code,
            _whole_name(features[0]["properties"]["name"], postal_cities.get(code, ("", ""))[1]),
            _whole_english_name(features[0]["properties"]["enName"]),
            _dissolve([shape(feature["geometry"]) for feature in features]),
        )
        for code, features in sorted(parts.items())
    ]


def prefectures(sources: Sources, members: list[Area]) -> list[Area]:
    names = {code[:2]: prefecture for code, (prefecture, _) in sources.postal_cities().items()}
    return [
        Area(code, names[code], name_en, _dissolve([m.boundary for m in members if m.code[:2] == code]))
        for code, name_en in zip(sorted(names), _PREFECTURES_IN_CODE_ORDER.split(), strict=True)
    ]


def _dissolve(parts: list[shapely.Geometry]) -> shapely.Geometry:
    valid = shapely.make_valid(parts, method="structure", keep_collapsed=False)
    return shapely.MultiPolygon(list(shapely.get_parts(shapely.union_all(valid, grid_size=1e-4))))


def _whole_name(part_name: str, postal_name: str) -> str:
    """JMA's name without its part ("仙台市東部"). Japan Post has it, but for a city with wards."""
    for length in range(len(part_name), 1, -1):
        if postal_name.endswith(part_name[:length]):
            return part_name[:length]
    return part_name[: part_name.index("市") + 1]


def _whole_english_name(part_name: str) -> str:
    name = re.sub(r"^.*, |^(Eastern|Western|Northern|Southern) ", "", part_name)
    return re.sub(r" (City|Town|Village) .*", r" \1", name).replace("Miamiizu", "Minamiizu")
