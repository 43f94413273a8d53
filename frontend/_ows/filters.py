"""Filter Encoding 2.0 on a table of features. What it cannot do, it refuses.

As in SQL, a test of an unknown value is neither true nor false, so that no negation makes it a zero.
"""

import fnmatch
import glob
import operator
import re
from collections.abc import Callable
from functools import reduce
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from numpy.typing import NDArray

from hazard.formats.values import shown

from .._files.features import Features
from .crs import Crs
from .elements import name_of, named, parse, text_of, unprefixed
from .gml import GEOMETRY, read_geometry
from .parameters import OwsError, numbers

_FALSE, _UNKNOWN, _TRUE = 0, 1, 2
_ORDERINGS = {
    "PropertyIsEqualTo": operator.eq,
    "PropertyIsNotEqualTo": operator.ne,
    "PropertyIsLessThan": operator.lt,
    "PropertyIsGreaterThan": operator.gt,
    "PropertyIsLessThanOrEqualTo": operator.le,
    "PropertyIsGreaterThanOrEqualTo": operator.ge,
}
COMPARISONS = (*_ORDERINGS, "PropertyIsLike", "PropertyIsNull", "PropertyIsNil", "PropertyIsBetween")
SPATIAL = {
    "BBOX": shapely.intersects,
    "Intersects": shapely.intersects,
    "Disjoint": shapely.disjoint,
    "Within": shapely.within,
    "Contains": shapely.contains,
    "Equals": shapely.equals,
    "Touches": shapely.touches,
    "Crosses": shapely.crosses,
    "Overlaps": shapely.overlaps,
}
_CONVERSES = {"Within": "Contains", "Contains": "Within"}
_REFERENCES = ("ValueReference", "PropertyName")
_MOST_COMPARISONS, _MOST_SLOW_TESTS, _LONGEST_PATTERN = 200, 10, 200


def matching(features: Features, text: str, crs: Crs) -> NDArray:
    """Whether each passes. `crs` is for a geometry that names none."""
    root = parse(text, "FILTER")
    if name_of(root) != "Filter" or not len(root):
        raise _fault("FILTER must be a Filter element that holds a condition.")
    if (
        len(named(root, *COMPARISONS)) > _MOST_COMPARISONS
        or len(named(root, "PropertyIsLike", *SPATIAL)) > _MOST_SLOW_TESTS
    ):
        raise _fault(
            f"A filter can have {_MOST_COMPARISONS} comparisons, "
            f"and {_MOST_SLOW_TESTS} spatial or pattern tests."
        )
    if all(name_of(child) == "ResourceId" for child in root):
        return with_ids(features, list(map(_resource_id, root)))
    return _truth(_operands(root, 1)[0], features, crs) == _TRUE


def with_ids(features: Features, ids: list[str]) -> NDArray:
    wanted = set(ids)
    return np.array([own in wanted for own in features.ids], bool)


def field_named(features: Features, name: str, locator: str) -> str:
    """One of the fields, or the geometry."""
    field = unprefixed(name)
    if field != GEOMETRY and field not in features.fields:
        raise OwsError(
            f"{features.name} has no property '{shown(name)}'. DescribeFeatureType lists them.", locator
        )
    return field


def is_unknown(column: NDArray) -> NDArray:
    return np.equal(column, np.array(None)) if column.dtype == object else np.isnan(column)


def _truth(test: Element, features: Features, crs: Crs) -> NDArray:
    name = name_of(test)
    if name in ("And", "Or") and len(test):
        ids = [_resource_id(child) for child in test if name_of(child) == "ResourceId"]
        parts = [_truth(child, features, crs) for child in test if name_of(child) != "ResourceId"]
        parts += [with_ids(features, ids) * _TRUE] if ids else []  # a run of them is one operand
        return reduce(np.minimum if name == "And" else np.maximum, parts)
    if name == "Not":
        return _TRUE - _truth(_operands(test, 1)[0], features, crs)
    if name == "ResourceId":
        return with_ids(features, [_resource_id(test)]) * _TRUE
    if name in _ORDERINGS:
        left, right = _operands(test, 2)
        return _compared(_ORDERINGS[name], left, right, features, _heeds_case(test))
    if name == "PropertyIsBetween":
        value, lower, upper = _operands(test, 3)
        return np.minimum(
            _compared(operator.ge, value, _operands(lower, 1)[0], features),
            _compared(operator.le, value, _operands(upper, 1)[0], features),
        )
    if name in ("PropertyIsNull", "PropertyIsNil"):
        field = _field(_operands(test, 1)[0], features)
        return (
            shapely.is_missing(features.geometries)
            if field == GEOMETRY
            else is_unknown(features.columns[field])
        ) * _TRUE
    if name == "PropertyIsLike":
        return _like(test, features)
    if name in SPATIAL:
        return _spatial(test, features, crs)
    known = ", ".join(["And", "Or", "Not", "ResourceId", *COMPARISONS, *SPATIAL])
    raise _fault(f"{shown(name)} is empty or not supported. A filter can use {known}.", "OptionNotSupported")


def _compared(
    compare: Callable, left: Element, right: Element, features: Features, heeds_case: bool = True
) -> NDArray:
    fields = [None if name_of(side) == "Literal" else _plain_field(side, features) for side in (left, right)]
    are_text = {features.fields[field] is str for field in fields if field}
    if len(are_text) != 1:
        raise _fault("A comparison needs a property, and cannot compare text with a number.")
    is_text, sides = are_text.pop(), []
    is_known = ~np.any([is_unknown(features.columns[field]) for field in fields if field], axis=0)
    for side, field in zip((left, right), fields, strict=True):
        value: Any = features.columns[field][is_known] if field else _literal(side)
        if not is_text:
            sides.append(value if field else numbers([value], "FILTER")[0])
        else:
            sides.append(value if heeds_case else np.frompyfunc(str.casefold, 1, 1)(value))
    return _where_known(is_known, compare(*sides))


def _like(test: Element, features: Features) -> NDArray:
    reference, literal = _operands(test, 2)
    field, pattern = _plain_field(reference, features), _literal(literal)
    if len(pattern) > _LONGEST_PATTERN:
        raise _fault(f"A pattern can have {_LONGEST_PATTERN} characters.")
    wild = {test.get("wildCard", "*"): "*", test.get("singleChar", "?"): "?"}
    escape, characters, parts = test.get("escapeChar", test.get("escape", "\\")), iter(pattern), []
    for character in characters:
        if character == escape:
            parts.append(glob.escape(next(characters, escape)))
        else:
            parts.append(wild.get(character) or glob.escape(character))
    # fnmatch's expressions never backtrack without bound, however many wildcards there are.
    expression = re.compile(fnmatch.translate("".join(parts)), 0 if _heeds_case(test) else re.IGNORECASE)
    results = [bool(expression.match(str(value))) for value in features.values(field) if value is not None]
    return _where_known(~is_unknown(features.columns[field]), np.array(results, bool))


def _spatial(test: Element, features: Features, crs: Crs) -> NDArray:
    references = [child for child in test if name_of(child) in _REFERENCES]
    shapes = [child for child in test if child not in references]
    if len(shapes) != 1 or any(_field(reference, features) != GEOMETRY for reference in references):
        raise _fault(f"{name_of(test)} compares the property '{GEOMETRY}' with one GML geometry.")
    shape = read_geometry(_operands(shapes[0], 1)[0] if name_of(shapes[0]) == "Literal" else shapes[0], crs)
    is_known = ~shapely.is_missing(features.geometries)
    # Only a first argument gains from being prepared, so the test is turned round to put the shape there.
    name, is_shape_first = name_of(test), bool(references) and test[0] is shapes[0]
    shapely.prepare(shape)
    relation = SPATIAL[name if is_shape_first else _CONVERSES.get(name, name)]
    return _where_known(is_known, relation(shape, features.geometries[is_known]))


def _where_known(is_known: NDArray, results: NDArray) -> NDArray:
    truth = np.full(len(is_known), _UNKNOWN)
    truth[is_known] = np.where(results, _TRUE, _FALSE)
    return truth


def _operands(element: Element, count: int) -> list[Element]:
    if len(element) != count:
        raise _fault(f"{shown(name_of(element))} must hold {count} element(s), not {len(element)}.")
    return list(element)


def _field(reference: Element, features: Features) -> str:
    if name_of(reference) not in _REFERENCES:
        raise _fault(
            f"{shown(name_of(reference))} is not supported here: use a ValueReference.", "OptionNotSupported"
        )
    return field_named(features, text_of(reference), "FILTER")


def _plain_field(reference: Element, features: Features) -> str:
    if (field := _field(reference, features)) == GEOMETRY:
        raise _fault("Only a spatial operator can test the geometry.")
    return field


def _literal(element: Element) -> str:
    if name_of(element) != "Literal" or len(element):
        raise _fault(
            f"{shown(name_of(element))} is not supported here: use a Literal of text.", "OptionNotSupported"
        )
    return element.text or ""


def _resource_id(element: Element) -> str:
    if set(element.attrib) != {"rid"}:
        raise _fault("A ResourceId takes a rid, and nothing else.")
    return element.attrib["rid"]


def _heeds_case(test: Element) -> bool:
    return test.get("matchCase", "true").lower() not in ("false", "0")


def _fault(text: str, code: str = "InvalidParameterValue") -> OwsError:
    return OwsError(text, "FILTER", code)
