"""A page of features, as a WFS or GetFeatureInfo gives it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import shapely
from django.utils import timezone

from .._files.features import Features
from .._files.geojson import geojson
from .._files.markup import DECLARATION, escaped
from .context import Context
from .crs import Crs
from .gml import NAMESPACE, NAMESPACES

_WFS_SCHEMA = "http://www.opengis.net/wfs/2.0 http://schemas.opengis.net/wfs/2.0/wfs.xsd"


def root_attributes(context: Context, type_name: str = "") -> str:
    """The namespaces, and where their schemas are."""
    query = {"SERVICE": "WFS", "VERSION": "2.0.0", "REQUEST": "DescribeFeatureType"}
    address = context.address(**context.pinned, **query, TYPENAMES=f"jrisq:{type_name}")
    own = f" {NAMESPACE} {escaped(address)}" if type_name else ""
    return f' {NAMESPACES} xsi:schemaLocation="{_WFS_SCHEMA}{own}"'


def gml_collection(
    context: Context, tag: str, attributes: str, counts: dict[str, Any], members: Iterable[str]
) -> Iterator[bytes]:
    stamped = {"timeStamp": timezone.now().isoformat(timespec="seconds"), **counts}
    attributes += "".join(f' {name}="{escaped(value)}"' for name, value in stamped.items())
    # The schema has no element for the labels, and a count or a list of values has no feature to carry them.
    comment = escaped(f"{context.title}. {context.notes}").replace("--", "––")
    yield f"{DECLARATION}<wfs:{tag}{attributes}>\n<!-- {comment} -->\n".encode()
    yield "".join(f"<wfs:member>{member}</wfs:member>\n" for member in members).encode()
    yield f"</wfs:{tag}>\n".encode()


def geojson_collection(
    context: Context, tables: list[Features], crs: Crs, members: dict[str, Any]
) -> Iterator[bytes]:
    """It is east first in every reference system, as GeoJSON always is."""
    members = {"title": context.title, "notes": context.notes, **members}
    if context.subject:
        members["credit"] = context.subject.credit
    if crs.is_mercator:
        members["crs"] = {"type": "name", "properties": {"name": crs.urn}}
    return geojson([projected(table, crs) for table in tables], members)


def projected(features: Features, crs: Crs) -> Features:
    return replace(features, geometries=shapely.transform(features.geometries, crs.projected))
