"""Where a response comes from, and how precisely that is known."""

from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from hazard.formats import values
from hazard.formats.records import FormatError
from hazard.inventory.addresses import UnknownPlaceError, locate
from hazard.inventory.datasets import recent_dataset
from hazard.inventory.grid import grid_of

from .models import Response

_ROUGHEST_M, _LONGEST_PLACE = 10_000, 200
_UNSTATED_ACCURACY_M = 1000  # the roughest that still counts everywhere


class Location(NamedTuple):
    lat: float
    lon: float
    accuracy_m: float
    located_by: str
    municipality: str


def location_from(fields: dict[str, Any]) -> Location:
    """Coordinates come first, and a typed place stands in for bad ones. The typed text is not kept."""
    place = str(fields.get("place") or "").strip()[:_LONGEST_PLACE]
    if _is_given(fields.get("lat")) or _is_given(fields.get("lon")):
        try:
            return _from_coordinates(fields)
        except UnknownPlaceError:
            if not place:
                raise
    if not place:
        raise UnknownPlaceError(_("Say where you were: a postal code or an address is enough."))
    spot = locate(place)
    located_by = Response.LocatedBy.POSTAL_CODE if spot.is_postal else Response.LocatedBy.ADDRESS
    return Location(spot.lat, spot.lon, spot.accuracy_m, str(located_by), spot.municipality)


def _is_given(value: Any) -> bool:
    return value not in (None, "")


def _from_coordinates(fields: dict[str, Any]) -> Location:
    located_by, accuracy = fields.get("located_by") or str(Response.LocatedBy.GPS), fields.get("accuracy_m")
    if located_by not in (Response.LocatedBy.GPS, Response.LocatedBy.PIN):
        raise UnknownPlaceError(_("Coordinates come from “gps” or a “pin”."))
    try:
        lon = values.number("lon", str(fields.get("lon") or ""), -36_000, 36_000)
        # A map can be dragged around the world. Rounding keeps 499.7 in the cell of 139.7.
        lat, lon = values.position(str(fields.get("lat") or ""), f"{lon % 360:.6f}")
        accuracy_m = values.number("accuracy_m", str(accuracy), 0) if _is_given(accuracy) else None
    except FormatError as error:
        raise UnknownPlaceError(_("This position cannot be used (%(cause)s).") % {"cause": error}) from None
    if accuracy_m and accuracy_m > _ROUGHEST_M:
        raise UnknownPlaceError(
            _("This position is too rough. Zoom in, or give a postal code or an address.")
        )
    grid = grid_of(recent_dataset())
    cell = grid.cell_near(lat, lon)[0]
    if cell < 0:
        raise UnknownPlaceError(_("This position is not on land in Japan."))
    accuracy_m = _UNSTATED_ACCURACY_M if accuracy_m is None else accuracy_m
    return Location(lat, lon, accuracy_m, located_by, str(grid.municipality_of(cell)))
