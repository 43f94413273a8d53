"""Which features a WFS request asks for, and in what order."""

import re

import numpy as np
import shapely
from numpy.typing import NDArray

from hazard.formats.values import shown

from .._files.features import Features
from .._files.tables import FELT_TABLES, REPORT_TABLES, table_of
from .context import Context
from .crs import WGS84, corners, crs_named
from .elements import unprefixed
from .filters import field_named, is_unknown, matching, with_ids
from .gml import GEOMETRY, envelope
from .parameters import OwsError, Parameters

TYPES = (*REPORT_TABLES, *FELT_TABLES)
BY_ID = "urn:ogc:def:query:OGC-WFS::GetFeatureById"
BY_ID_NAMES = (BY_ID, "http://www.opengis.net/def/query/OGC-WFS/0/GetFeatureById")

_REFUSED = {"CQL_FILTER": "Use FILTER.", "TIME": "Use EVENT and REPORT.", "FEATUREVERSION": "Use REPORT."}
_FILTER_LANGUAGE = "urn:ogc:def:queryLanguage:OGC-FES:Filter"
_DESCENDS = {"ASC": False, "A": False, "DESC": True, "D": True}


def type_names(text: str) -> list[str]:
    names = [unprefixed(name) for name in re.split(r"[(),\s]+", text) if name]
    for name in names:
        if name not in TYPES:
            raise OwsError(
                f"There is no feature type '{shown(name)}'. There are {', '.join(TYPES)}.", "TYPENAMES"
            )
    return names


def found_features(context: Context) -> Features:
    """Every condition that is given must hold."""
    parameters = context.parameters
    parameters.refuse(_REFUSED, "OptionNotSupported")
    parameters.choice("FILTER_LANGUAGE", [_FILTER_LANGUAGE], _FILTER_LANGUAGE)
    ids = _ids(parameters)
    features = table_of(context.subject, _type_name(parameters, ids))
    is_found = with_ids(features, ids) if ids else np.ones(len(features), bool)
    if parameters.get("STOREDQUERY_ID") and not is_found.any():
        raise _not_found(ids[0])
    if box := parameters.get("BBOX"):
        texts = box.split(",")
        crs = crs_named(texts.pop().strip(), "BBOX") if len(texts) == 5 else WGS84
        is_found &= shapely.intersects(features.geometries, envelope(crs.read(corners(texts, "BBOX"))))
    if condition := parameters.get("FILTER"):
        is_found &= matching(features, _unbracketed(condition), WGS84)
    features = features.take(is_found)
    order = _unbracketed(parameters.get("SORTBY"))
    return features.take(_sorted(features, order)) if order else features


def chosen_properties(features: Features, parameters: Parameters) -> list[str]:
    text = _unbracketed(parameters.get("PROPERTYNAME"))
    if text in ("", "*"):
        return [GEOMETRY, *features.fields]
    return [field_named(features, name, "PROPERTYNAME") for name in text.split(",")]


def _ids(parameters: Parameters) -> list[str]:
    if parameters.get("STOREDQUERY_ID"):
        parameters.choice("STOREDQUERY_ID", BY_ID_NAMES)
        if (identifier := parameters.required("ID")).partition(".")[0] not in TYPES:
            raise _not_found(identifier)
        return [identifier]
    text = parameters.get("RESOURCEID", "FEATUREID")
    return [own.strip() for own in _unbracketed(text).split(",")] if text else []


def _type_name(parameters: Parameters, ids: list[str]) -> str:
    if ids and not parameters.get("TYPENAMES", "TYPENAME"):
        names = type_names(",".join({identifier.partition(".")[0] for identifier in ids}))
    else:
        names = type_names(parameters.required("TYPENAMES", "TYPENAME"))
    if len(names) != 1:
        raise OwsError(
            "Ask for one feature type at a time: there are no joins.", "TYPENAMES", "OptionNotSupported"
        )
    return names[0]


def _sorted(features: Features, order: str) -> NDArray:
    """Unknown values come last either way, and ties keep their order, so that pages never overlap."""
    keys: dict[str, NDArray] = {}
    for clause in order.split(","):
        name, _, direction = clause.strip().partition(" ")
        field, direction = field_named(features, name, "SORTBY"), direction.strip().upper() or "ASC"
        if field == GEOMETRY or direction not in _DESCENDS:
            raise OwsError(
                f"SORTBY takes a number or text, then ASC or DESC; not '{shown(clause)}'.", "SORTBY"
            )
        if field not in keys:
            column, keys[field] = features.columns[field], np.full(len(features), np.inf)
            is_known = ~is_unknown(column)
            ranks = np.unique(column[is_known], return_inverse=True)[1]
            keys[field][is_known] = -ranks if _DESCENDS[direction] else ranks
    return np.lexsort(list(keys.values())[::-1])


def _unbracketed(text: str) -> str:
    return text[1:-1] if text.startswith("(") and text.endswith(")") else text


def _not_found(identifier: str) -> OwsError:
    return OwsError(f"There is no feature '{shown(identifier)}'.", "ID", "NotFound", 404)
