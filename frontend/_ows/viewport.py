"""The part of the Earth that a WMS request looks at, and its pixels."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from .crs import Crs, corners, crs_named
from .parameters import OwsError, Parameters

MOST_PIXELS = 2048  # along a side. QGIS and GDAL ask for a larger picture in parts.

_SMALLEST_SIDE = 1e-9


@dataclass(frozen=True)
class Viewport:
    crs: Crs
    west: float
    south: float
    east: float
    north: float
    width: int
    height: int

    @classmethod
    def of(cls, parameters: Parameters) -> "Viewport":
        width, height = (parameters.whole(name, 1, MOST_PIXELS) for name in ("WIDTH", "HEIGHT"))
        crs = crs_named(parameters.required("CRS"), "CRS", "InvalidCRS")
        (west, south), (east, north) = crs.east_first(
            corners(parameters.required("BBOX").split(","), "BBOX")
        ).tolist()
        if min(east - west, north - south) < _SMALLEST_SIDE:
            raise OwsError("BBOX has no area.", "BBOX")
        return cls(crs, west, south, east, north, width, height)

    def lat_lon(self, rows: NDArray, cols: NDArray) -> tuple[NDArray, NDArray]:
        """Of the centres of some rows and of some columns of pixels."""
        east = self.west + (cols + 0.5) / self.width * (self.east - self.west)
        north = self.north - (rows + 0.5) / self.height * (self.north - self.south)
        return self.crs.degrees(east, north)[::-1]

    def pixels_of(self, points: NDArray) -> NDArray:
        """From the left and from the top. NaN for a point that is missing."""
        east, north = self.crs.projected(np.column_stack([shapely.get_x(points), shapely.get_y(points)])).T
        across, down = (
            (east - self.west) / (self.east - self.west),
            (self.north - north) / (self.north - self.south),
        )
        return np.column_stack([across * self.width, down * self.height])
