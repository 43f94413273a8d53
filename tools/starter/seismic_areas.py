"""A guess at the municipalities in each of JMA's seismic areas, from its weather areas."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry import shape

from .regions import Area
from .sources import Sources

_MATCHES = Path(__file__).with_name("seismic_areas.txt")
_WEATHER_CODE_LENGTH = 6
_COMPASS = {"北": (0, 1), "南": (0, -1), "東": (1, 0), "西": (-1, 0), "中": (0, 0)}


def members(sources: Sources, municipalities: list[Area]) -> Iterator[tuple[str, str]]:
    """The name of an area, and the code of a municipality in it."""
    lines = [line.split("=") for line in _MATCHES.read_text().splitlines() if not line.startswith("#")]
    matches = [(names.split(), codes.split()) for names, codes in lines]
    named = tuple(code for _, codes in matches for code in codes if len(code) < _WEATHER_CODE_LENGTH)
    weather_area = _weather_areas(sources, [m for m in municipalities if not m.code.startswith(named)])
    for names, codes in matches:
        inside = [
            m for m in municipalities if m.code.startswith(tuple(codes)) or weather_area.get(m.code) in codes
        ]
        for municipality, number in zip(inside, _shared_out(inside, names), strict=True):
            yield names[number], municipality.code


def _weather_areas(sources: Sources, municipalities: list[Area]) -> dict[str, str]:
    outlines = [
        (f["properties"]["code"], shapely.make_valid(shape(f["geometry"]))) for f in sources.weather_areas()
    ]
    return {
        m.code: min(
            (-outline.intersection(m.boundary).area, outline.distance(m.boundary), code)
            for code, outline in outlines
            if code[:2] == m.code[:2]
        )[-1]
        for m in municipalities
    }


def _shared_out(municipalities: list[Area], names: list[str]) -> NDArray:
    """For each municipality, the position of the name that points closest to it."""
    if len(names) == 1:
        return np.zeros(len(municipalities), int)
    centres = np.array([m.boundary.centroid.coords[0] for m in municipalities])
    across = 2 * (centres - centres.min(axis=0)) / np.ptp(centres, axis=0) - 1
    points = [re.findall("[北南東西中]+(?=部)", name)[-1] for name in names]
    directions = np.array([np.mean([_COMPASS[point] for point in own], axis=0) for own in points])
    directions -= (directions.min(axis=0) + directions.max(axis=0)) / 2
    return np.linalg.norm(across[:, None] - 2 / 3 * directions, axis=2).argmin(axis=1)
