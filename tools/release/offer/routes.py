"""Describes routes by sample addresses, so that a pattern may widen and no new route may hide an old one."""

import re
from collections.abc import Iterable, Iterator
from importlib import import_module
from itertools import product
from typing import Any

from django.urls import Resolver404, URLResolver
from django.urls.resolvers import RoutePattern

from .listing import Listing, stated

_SAMPLES = {"int": "1", "uuid": "00000000-0000-0000-0000-000000000001"}
_PRIVATE = "/_/"


def sample_addresses(resolver: URLResolver, prefix: str = "/") -> Iterator[str]:
    """Gives an address for each route, and for each alternative in a regular expression."""
    for route in resolver.url_patterns:
        for part in _samples_of(route.pattern):
            if isinstance(route, URLResolver):
                yield from sample_addresses(route, prefix + part)
            elif _PRIVATE not in prefix + part:
                yield prefix + part


def describe_addresses(resolver: URLResolver, addresses: Iterable[str]) -> Listing:
    """Leaves out the addresses that lead nowhere."""
    listing = {}
    for address in addresses:
        try:
            match = resolver.resolve(address)
        except Resolver404:
            continue
        name = match.view_name if match.url_name else None
        arguments = [key for key in match.kwargs if key not in match.extra_kwargs]
        listing[address] = stated(name=name, arguments=arguments or None)
    return listing


def _samples_of(pattern: Any) -> list[str]:
    if isinstance(pattern, RoutePattern):
        return [re.sub(r"<(?:(\w+):)?(\w+)>", lambda part: _SAMPLES.get(part[1], part[2]), str(pattern))]
    # Django's own `normalize` cannot expand alternatives.
    return _matches(import_module("re._parser").parse(str(pattern)))


def _matches(parsed: Any) -> list[str]:
    return ["".join(parts) for parts in product(*(_step_matches(str(code), value) for code, value in parsed))]


def _step_matches(code: str, value: Any) -> list[str]:
    match code:
        case "AT":
            return [""]
        case "ANY":
            return ["x"]
        case "LITERAL":
            return [chr(value)]
        case "RANGE":
            return [chr(value[1])]
        case "IN":
            return _matches(value[:1])
        case "SUBPATTERN":
            return _matches(value[-1])
        case "BRANCH":
            return [text for branch in value[1] for text in _matches(branch)]
        case "MAX_REPEAT":
            fewest, _, repeated = value
            return [text * count for count in sorted({fewest, fewest or 1}) for text in _matches(repeated)]
    raise ValueError(f"a route's regular expression uses {code}, for which there is no sample")
