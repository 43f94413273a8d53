"""The operations of a read-only WFS 2.0."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from django.http import HttpResponse, HttpResponseBase
from django.utils.translation import gettext as _

from surveys.levels import LEVELS

from .._files.features import Features
from .._files.geojson import GEOJSON, feature_objects
from .._files.markup import DECLARATION, escaped
from .._files.sending import kept_for, streamed
from .._files.tables import FELT_TABLES, notes_of, table_of
from . import filters, gml
from .context import Context
from .crs import SYSTEMS, WGS84, Crs, crs_named
from .parameters import OwsError
from .query import BY_ID, BY_ID_NAMES, TYPES, chosen_properties, found_features, type_names
from .results import geojson_collection, gml_collection, projected, root_attributes

MOST_FEATURES = 5000

_VERSIONS = ("2.0.0", "2.0.2")
_GML_FORMATS = (
    gml.GML,
    "text/xml; subtype=gml/3.2",
    "text/xml; subtype=gml/3.2.1",
    "application/gml+xml",
    "gml32",
)
_JSON_FORMATS = ("application/json", GEOJSON, "json", "geojson")
_LARGE_POINTS = 200_000  # a page with more in its geometries counts as a download
_XSD_TYPES = {str: "string", int: "long", float: "double"}
_GML_TYPES = {"Point": "Point", "Polygon": "Surface", "MultiPolygon": "MultiSurface"}
_SERVICE_CONFORMANCE = {
    "ImplementsBasicWFS": True, "ImplementsTransactionalWFS": False, "ImplementsLockingWFS": False,
    "KVPEncoding": True, "XMLEncoding": True, "SOAPEncoding": False, "ImplementsInheritance": False,
    "ImplementsRemoteResolve": False, "ImplementsResultPaging": True, "ImplementsStandardJoins": False,
    "ImplementsSpatialJoins": False, "ImplementsTemporalJoins": False, "ImplementsFeatureVersioning": False,
    "ManageStoredQueries": False, "PagingIsTransactionSafe": False,
}  # fmt: skip
_FILTER_CONFORMANCE = {
    "ImplementsQuery": True, "ImplementsAdHocQuery": True, "ImplementsFunctions": False,
    "ImplementsResourceId": True, "ImplementsMinStandardFilter": True, "ImplementsStandardFilter": True,
    "ImplementsMinSpatialFilter": True, "ImplementsSpatialFilter": True, "ImplementsMinTemporalFilter": False,
    "ImplementsTemporalFilter": False, "ImplementsVersionNav": False, "ImplementsSorting": True,
    "ImplementsExtendedOperators": False, "ImplementsMinimumXPath": False,
    "ImplementsSchemaElementFunc": False,
}  # fmt: skip


def get_capabilities(context: Context) -> HttpResponseBase:
    accepted = context.parameters.get("ACCEPTVERSIONS")
    if accepted and not set(_VERSIONS) & {version.strip() for version in accepted.split(",")}:
        raise OwsError("This WFS has version 2.0.0 only.", "ACCEPTVERSIONS", "VersionNegotiationFailed")
    subject = context.subject
    types = [
        {
            "name": name,
            "title": context.layer_title(title),
            "notes": notes_of(subject, name) if subject else context.notes,
        }
        for name, title in _titles().items()
    ]
    response = context.document(
        "wfs_capabilities.xml", types=types, namespace=gml.NAMESPACE, operations=OPERATIONS, systems=SYSTEMS,
        formats=[*_GML_FORMATS[:2], *_JSON_FORMATS[:2]], most_features=MOST_FEATURES,
        service_conformance=_SERVICE_CONFORMANCE, filter_conformance=_FILTER_CONFORMANCE,
        comparisons=filters.COMPARISONS, spatial=filters.SPATIAL, operands=gml.GEOMETRY_OPERANDS,
    )  # fmt: skip
    return kept_for(response, context.lifetime_s(has_responses=True))


def describe_feature_type(context: Context) -> HttpResponseBase:
    _check_version(context)
    context.parameters.choice("OUTPUTFORMAT", [*_GML_FORMATS, "XMLSCHEMA"], gml.GML)
    names = type_names(context.parameters.get("TYPENAMES", "TYPENAME")) or TYPES
    types = [
        {
            "name": table.name,
            "geometry": _GML_TYPES[table.geometry_type],
            "fields": [(field, _XSD_TYPES[kind]) for field, kind in table.fields.items()],
        }
        for table in (table_of(context.subject, name) for name in dict.fromkeys(names))
    ]
    return kept_for(
        context.document("wfs_schema.xml", types=types, namespace=gml.NAMESPACE), context.lifetime_s()
    )


def get_feature(context: Context) -> HttpResponseBase:
    parameters = context.parameters
    is_json = parameters.choice("OUTPUTFORMAT", [*_GML_FORMATS, *_JSON_FORMATS], gml.GML) in _JSON_FORMATS
    crs = _output_crs(context)
    page, counts = _page(context, lambda features: features)
    properties, attributes = chosen_properties(page, parameters), root_attributes(context, page.name)
    # The labels go with every feature, whatever is asked for.
    page = page.only([*properties, "kind", "status", "notes"])
    if gml.GEOMETRY not in properties:
        page = replace(page, geometries=np.full(len(page), None))
    is_alone = parameters.get("STOREDQUERY_ID") and len(page)

    def content() -> Iterable[bytes]:
        if is_alone and is_json:
            return map(str.encode, feature_objects(projected(page, crs)))
        if is_alone:
            return map(str.encode, [DECLARATION, *gml.feature_elements(page, crs, attributes)])
        if is_json:
            return geojson_collection(context, [page], crs, counts)
        return gml_collection(
            context, "FeatureCollection", attributes, counts, gml.feature_elements(page, crs)
        )

    return _answer(context, page, GEOJSON if is_json else gml.GML, content)


def get_property_value(context: Context) -> HttpResponseBase:
    context.parameters.choice("OUTPUTFORMAT", _GML_FORMATS, gml.GML)
    crs, reference = _output_crs(context), context.parameters.required("VALUEREFERENCE")

    def with_a_value(features: Features) -> Features:
        field = filters.field_named(features, reference, "VALUEREFERENCE")
        if field == gml.GEOMETRY:
            return features.take(~shapely.is_missing(features.geometries)).only([])
        return features.take(~filters.is_unknown(features.columns[field])).only([field])

    page, counts = _page(context, with_a_value)
    members = (
        escaped(*row.values()) if row else gml.geometry_element(geometry, identifier, crs)
        for identifier, geometry, row in zip(page.ids, page.geometries, page.rows(), strict=True)
    )
    return _answer(
        context,
        page,
        gml.GML,
        lambda: gml_collection(context, "ValueCollection", root_attributes(context), counts, members),
    )


def list_stored_queries(context: Context) -> HttpResponseBase:
    return _stored_queries(context, "wfs_stored_queries.xml")


def describe_stored_queries(context: Context) -> HttpResponseBase:
    context.parameters.choice("STOREDQUERY_ID", BY_ID_NAMES, BY_ID)
    return _stored_queries(context, "wfs_stored_query.xml")


OPERATIONS = {
    "GetCapabilities": get_capabilities,
    "DescribeFeatureType": describe_feature_type,
    "GetFeature": get_feature,
    "GetPropertyValue": get_property_value,
    "ListStoredQueries": list_stored_queries,
    "DescribeStoredQueries": describe_stored_queries,
}


def _titles() -> dict[str, str]:
    felt = {name: f"{_('Questionnaires')} · {LEVELS[level]}" for name, level in FELT_TABLES.items()}
    return {
        "prefectures": _("Prefectures"),
        "municipalities": _("Municipalities"),
        "stations": _("Stations"),
    } | felt


def _stored_queries(context: Context, template: str) -> HttpResponseBase:
    _check_version(context)
    return kept_for(
        context.document(template, id=BY_ID, types=TYPES, namespace=gml.NAMESPACE), context.lifetime_s()
    )


def _check_version(context: Context) -> None:
    context.parameters.choice("VERSION", _VERSIONS, _VERSIONS[0])


def _output_crs(context: Context) -> Crs:
    return crs_named(context.parameters.get("SRSNAME") or WGS84.urn, "SRSNAME")


def _page(context: Context, narrowed: Callable[[Features], Features]) -> tuple[Features, dict[str, Any]]:
    """With its counts, and links to its neighbours that keep to this report."""
    _check_version(context)
    parameters = context.parameters
    is_hits = parameters.choice("RESULTTYPE", ["results", "hits"], "results") == "hits"
    count = parameters.whole(parameters.name_used("COUNT", "MAXFEATURES"), 0, MOST_FEATURES, MOST_FEATURES)
    start = parameters.whole("STARTINDEX", 0, 10**9, 0)
    features = narrowed(found_features(context))
    page = features.take(slice(start, start if is_hits else start + count))
    counts: dict[str, Any] = {"numberMatched": len(features), "numberReturned": len(page)}
    query = parameters.as_dict() | context.pinned
    if count and not is_hits:
        if start + count < len(features):
            counts["next"] = context.address(**query | {"STARTINDEX": start + count})
        if start:
            earlier = {"STARTINDEX": max(start - count, 0), "COUNT": min(start, count)}
            counts["previous"] = context.address(**query | earlier)
    return page, counts


def _answer(
    context: Context, page: Features, content_type: str, content: Callable[[], Iterable[bytes]]
) -> HttpResponseBase:
    if shapely.get_num_coordinates(page.geometries).sum() > _LARGE_POINTS:
        response = streamed(context.request, content_type, content)
    else:
        response = HttpResponse(b"".join(content()), content_type)
    return kept_for(response, context.lifetime_s(has_responses=page.name in FELT_TABLES))
