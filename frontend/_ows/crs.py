"""Coordinate reference systems and their axis order. JGD2011 is taken as WGS 84, as EPSG does, to 1 m."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.formats.values import shown

from .._drawing import mercator
from .._files.features import DECIMALS_OF_A_DEGREE
from .parameters import OwsError, numbers

_EQUATOR_M = 2 * np.pi * 6_378_137
_FARTHEST = 1e9  # in any unit, far off the Earth
_EPSG = re.compile(
    r"(?:epsg:|urn:(?:x-)?ogc:def:crs:epsg:(?:[0-9.]*:)?|https?://www\.opengis\.net/def/crs/epsg/0/)([0-9]+)"
)
_CRS84 = re.compile(
    r"crs:84|urn:ogc:def:crs:ogc:[0-9.]*:crs84|https?://www\.opengis\.net/def/crs/ogc/1\.3/crs84"
)


class Crs(NamedTuple):
    name: str
    urn: str
    is_latitude_first: bool = False
    is_mercator: bool = False

    def east_first(self, pairs: NDArray) -> NDArray:
        """From its own axis order, or back to it."""
        return pairs[:, ::-1] if self.is_latitude_first else pairs

    def degrees(self, east: NDArray, north: NDArray) -> tuple[NDArray, NDArray]:
        """Longitudes and latitudes, each from its own axis alone."""
        if self.is_mercator:
            north, east = mercator.from_unit(0.5 + east / _EQUATOR_M, 0.5 - north / _EQUATOR_M)
        return np.clip(east, -360, 360), np.clip(north, -90, 90)

    def read(self, pairs: NDArray) -> NDArray:
        """From its own coordinates to longitude and latitude."""
        return np.column_stack(self.degrees(*self.east_first(pairs).T))

    def projected(self, lon_lat: NDArray) -> NDArray:
        """East first."""
        if not self.is_mercator:
            return lon_lat.round(DECIMALS_OF_A_DEGREE)
        x, y = mercator.to_unit(lon_lat[:, 1], lon_lat[:, 0])
        return (np.column_stack([x - 0.5, 0.5 - y]) * _EQUATOR_M).round(2)

    def written(self, lon_lat: NDArray) -> NDArray:
        return self.east_first(self.projected(lon_lat))


WGS84 = Crs("EPSG:4326", "urn:ogc:def:crs:EPSG::4326", is_latitude_first=True)
CRS84 = Crs("CRS:84", "urn:ogc:def:crs:OGC:1.3:CRS84")
SYSTEMS = (
    WGS84,
    Crs("EPSG:6668", "urn:ogc:def:crs:EPSG::6668", is_latitude_first=True),
    Crs("EPSG:3857", "urn:ogc:def:crs:EPSG::3857", is_mercator=True),
    CRS84,
)


def crs_named(text: str, locator: str, code: str = "InvalidParameterValue") -> Crs:
    epsg = _EPSG.fullmatch(text.lower())
    name = f"EPSG:{epsg[1]}" if epsg else _CRS84.fullmatch(text.lower()) and CRS84.name
    for crs in SYSTEMS:
        if crs.name == name:
            return crs
    known = ", ".join(crs.name for crs in SYSTEMS)
    raise OwsError(f"The reference system must be one of {known}; not '{shown(text)}'.", locator, code)


def coordinate_pairs(texts: list[str], locator: str) -> NDArray:
    """As they are written."""
    values = np.array(numbers(texts, locator))
    if not len(values) or len(values) % 2 or np.abs(values).max() > _FARTHEST:
        raise OwsError(f"{locator} needs pairs of coordinates that are on the Earth.", locator)
    return values.reshape(-1, 2)


def corners(texts: list[str], locator: str) -> NDArray:
    """The lower and the upper one, as they are written."""
    if len(texts) != 4:
        raise OwsError(f"A box in {locator} needs four numbers.", locator)
    pairs = coordinate_pairs(texts, locator)
    if (pairs[0] > pairs[1]).any():
        raise OwsError(f"A box in {locator} must give its lower corner first.", locator)
    return pairs
