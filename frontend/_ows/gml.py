"""GML 3.2: features written out, and the geometries of filters read in."""

from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from numpy.typing import NDArray

from hazard.formats.values import shown

from .._files.features import Features
from .._files.markup import escaped
from .crs import Crs, coordinate_pairs, corners, crs_named
from .elements import name_of, named, text_of
from .parameters import OwsError

GML = "application/gml+xml; version=3.2"
GEOMETRY = "geometry"
NAMESPACE = "urn:jrisq:features"
NAMESPACES = (
    f'xmlns:jrisq="{NAMESPACE}" xmlns:wfs="http://www.opengis.net/wfs/2.0" '
    'xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
)
GEOMETRY_OPERANDS = ("Envelope", "Point", "LineString", "Polygon", "MultiPoint", "MultiCurve", "MultiSurface")

_COLLECTIONS = {
    "MultiPoint": ("Point", shapely.MultiPoint),
    **dict.fromkeys(["MultiCurve", "MultiLineString"], ("LineString", shapely.MultiLineString)),
    **dict.fromkeys(["MultiSurface", "MultiPolygon"], ("Polygon", shapely.MultiPolygon)),
}


def feature_elements(features: Features, crs: Crs, attributes: str = "") -> Iterator[str]:
    """What is unknown is left out, which every client reads as null."""
    tag = f"jrisq:{features.name}"
    for identifier, geometry, row in zip(features.ids, features.geometries, features.rows(), strict=True):
        values = {GEOMETRY: geometry and geometry_element(geometry, identifier, crs)}
        values |= {field: escaped(value) for field, value in row.items() if value is not None}
        content = "".join(f"<jrisq:{name}>{text}</jrisq:{name}>" for name, text in values.items() if text)
        yield f'<{tag} gml:id="{identifier}"{attributes}>{content}</{tag}>'


def geometry_element(geometry: Any, feature_id: str, crs: Crs) -> str:
    attributes = f'gml:id="geometry.{feature_id}" srsName="{crs.urn}"'
    if isinstance(geometry, shapely.Point):
        return f"<gml:Point {attributes}><gml:pos>{_positions(geometry, crs)}</gml:pos></gml:Point>"
    if isinstance(geometry, shapely.Polygon):
        return _polygon(geometry, attributes, crs)
    parts = (_polygon(part, f'gml:id="part{n}.{feature_id}"', crs) for n, part in enumerate(geometry.geoms))
    members = "".join(f"<gml:surfaceMember>{part}</gml:surfaceMember>" for part in parts)
    return f"<gml:MultiSurface {attributes}>{members}</gml:MultiSurface>"


def _polygon(polygon: shapely.Polygon, attributes: str, crs: Crs) -> str:
    rings = [("exterior", polygon.exterior), *(("interior", ring) for ring in polygon.interiors)]
    content = "".join(
        f"<gml:{side}><gml:LinearRing><gml:posList>{_positions(ring, crs)}</gml:posList>"
        f"</gml:LinearRing></gml:{side}>"
        for side, ring in rings
    )
    return f"<gml:Polygon {attributes}>{content}</gml:Polygon>"


def _positions(geometry: shapely.Geometry, crs: Crs) -> str:
    return " ".join(map(str, crs.written(shapely.get_coordinates(geometry)).ravel().tolist()))


def read_geometry(element: Element, crs: Crs) -> shapely.Geometry:
    """In longitude and latitude. `crs` is for one that names none."""
    if name_of(element) in ("Envelope", "Box"):
        crs = _crs_of(element, crs)
        return envelope(crs.read(corners(_coordinate_texts(element), "FILTER")))
    try:
        geometry = _shape(element, crs)
    except (ValueError, shapely.errors.GEOSException) as error:
        raise OwsError(f"The filter's {name_of(element)} is incomplete: {error}", "FILTER") from None
    if not geometry.is_valid:
        raise OwsError(f"The filter's geometry is not valid: {shapely.is_valid_reason(geometry)}.", "FILTER")
    return geometry


def envelope(lon_lat: NDArray) -> shapely.Geometry:
    """A point or a line where it has no area, which a flat polygon would not match as."""
    return (
        shapely.MultiPoint(lon_lat).convex_hull
        if (lon_lat[0] == lon_lat[1]).any()
        else shapely.box(*lon_lat.ravel())
    )


def _shape(element: Element, crs: Crs) -> shapely.Geometry:
    name, crs = name_of(element), _crs_of(element, crs)
    if name == "Point":
        return shapely.Point(_lon_lat(element, crs))
    if name == "LineString":
        return shapely.LineString(_lon_lat(element, crs))
    if name == "Polygon":
        if not len(element) or len(rings := named(element, "LinearRing")) != len(element):
            raise ValueError("each boundary must be a LinearRing")
        shell, *holes = (_lon_lat(ring, crs) for ring in rings)
        return shapely.Polygon(shell, holes)
    if name in _COLLECTIONS:
        (part_name, collection), parts = _COLLECTIONS[name], [part for member in element for part in member]
        if set(map(name_of, parts)) != {part_name}:
            raise ValueError(f"each member must be a {part_name}")
        return collection([_shape(part, crs) for part in parts])
    text = f"A geometry must be one of {', '.join(GEOMETRY_OPERANDS)}; not {shown(name)}."
    raise OwsError(text, "FILTER", "OptionNotSupported")


def _crs_of(element: Element, default: Crs) -> Crs:
    return crs_named(element.attrib["srsName"], "FILTER") if element.get("srsName") else default


def _lon_lat(element: Element, crs: Crs) -> NDArray[np.float64]:
    return crs.read(coordinate_pairs(_coordinate_texts(element), "FILTER"))


def _coordinate_texts(element: Element) -> list[str]:
    if any(each.get("srsDimension", "2") != "2" for each in element.iter()):
        raise OwsError("A geometry must have two dimensions.", "FILTER", "OptionNotSupported")
    lists = named(element, "pos", "posList", "coordinates", "lowerCorner", "upperCorner")
    return " ".join(map(text_of, lists)).replace(",", " ").split()
