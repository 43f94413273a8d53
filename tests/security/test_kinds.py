"""The URLconfs, the web worker and deploy/nginx.conf each sort requests. They must all follow kinds.py."""

import re
import socket
from concurrent.futures import Future, ThreadPoolExecutor
from types import SimpleNamespace
from typing import NamedTuple

import pytest
from django.contrib.auth.models import AnonymousUser, User
from django.test import RequestFactory
from django.urls import get_resolver, resolve

from frontend._files.exports import EXPORTS
from jrisq._security.bodies import BodyLimit
from jrisq._web_worker import Lanes
from tests.running import CHECKOUT

from .access import ACCESS
from .kinds import FORM_BYTES, KINDS, Kind
from .test_routes import path_of, walk

VIEWS = list(walk(get_resolver().url_patterns))
# Every form of the routes that are regular expressions.
PATHS = {
    "ows/?": ["/ows", "/ows/"],
    "events/<id>/reports/<number>/<name>": [
        f"/events/1/reports/{number}/{name}" for number in (2, "latest") for name in EXPORTS
    ],
}


class Request(NamedTuple):
    method: str
    path: str
    kind: Kind
    is_public: bool

    def __str__(self):
        return f"{self.method} {self.path} is of the kind {self.kind.name}"


@pytest.fixture(scope="module")
def requests():
    """One for each method that somebody may use on each route."""
    return [
        Request(method, path, KINDS[route], "anonymous" in users)
        for route, _ in VIEWS
        if route in KINDS and route in ACCESS
        for path in PATHS.get(route) or [path_of(route)]
        for method, users in zip(("GET", "POST"), ACCESS[route], strict=True)
        if users
    ]


def assert_none(faults, remedy):
    assert not faults, "\n".join([*faults, f"Edit {remedy}, or the route's kind in tests/security/kinds.py."])


def test_every_route_has_a_kind():
    routes = {route for route, _ in VIEWS}
    faults = [f"/{route} has no kind" for route in sorted(routes - KINDS.keys())]
    faults += [f"/{route} has no readers and writers" for route in sorted(routes - ACCESS.keys())]
    faults += [f"/{route} has a kind, but is in no URLconf" for route in sorted(KINDS.keys() - routes)]
    assert_none(faults, "tests/security/access.py")


def lane_of(method, target):
    """The name of the pool to which the web worker gives a request."""
    lanes, chosen = Lanes(ThreadPoolExecutor(1)), []
    for name, pool in vars(lanes).items():
        if isinstance(pool, ThreadPoolExecutor):
            pool.submit = lambda *_, name=name: chosen.append(name.lstrip("_")) or Future()
    client, server = socket.socketpair()
    with client, server:
        client.sendall(f"{method} {target} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        lanes.submit(print, SimpleNamespace(sock=server))
    (lane,) = chosen
    return lane


def test_the_web_worker_gives_each_route_the_threads_of_its_kind(requests):
    faults = [
        f"{request}, but with the query '{query}' it gets the {lane} threads, not {request.kind.lane}"
        for request in requests
        for query in ("", "?next=/survey/map.png&file=cells.csv")
        if (lane := lane_of(request.method, request.path + query)) != request.kind.lane
    ]
    assert_none(faults, "the patterns in jrisq/_web_worker.py")


def passes_the_body_limit(request, byte_count):
    """From a stranger where strangers may post, and otherwise from staff."""
    posted = RequestFactory().post(request.path, CONTENT_LENGTH=str(byte_count))
    posted.user = AnonymousUser() if request.is_public else User(is_staff=True)
    posted.resolver_match = resolve(request.path)
    return BodyLimit(print).process_view(posted, posted.resolver_match.func) is None


def test_only_the_routes_that_take_files_take_more_than_a_form(requests):
    faults = []
    for request in (each for each in requests if each.method == "POST"):
        if not passes_the_body_limit(request, request.kind.body_bytes):
            faults.append(f"{request}, but jrisq refuses {request.kind.body_bytes:,} bytes")
        if request.kind.body_bytes == FORM_BYTES and passes_the_body_limit(request, FORM_BYTES + 1):
            faults.append(f"{request}, but jrisq takes more than a form")
    assert_none(faults, "the view's _takes_files or jrisq/_security/bodies.py")


class Location(NamedTuple):
    modifier: str
    pattern: str
    directives: dict[str, str]  # with those that it inherits


def read_locations():
    site = re.sub(r"#.*", "", (CHECKOUT / "deploy" / "nginx.conf").read_text())
    block = re.compile(r"^    location (?:(=|~) )?(\S+) \{$(.*?)^    \}$", re.MULTILINE | re.DOTALL)
    blocks = block.findall(site)
    assert len(blocks) == site.count("location "), "Teach read_locations the new form of location."

    def directives(text):
        return dict(re.findall(r"^ +(\w+) (.*);", text, re.MULTILINE))

    inherited = directives(block.sub("", site))
    return [Location(modifier, pattern, inherited | directives(own)) for modifier, pattern, own in blocks]


def location_of(path, locations):
    """By nginx's rule: an exact match, else the first regular expression, else the longest prefix."""
    exact = [each for each in locations if each.modifier == "=" and each.pattern == path]
    matching = [each for each in locations if each.modifier == "~" and re.search(each.pattern, path)]
    prefixes = [each for each in locations if not each.modifier and path.startswith(each.pattern)]
    return [*exact, *matching, max(prefixes, key=lambda each: len(each.pattern))][0]


def treatment_in(location):
    """As the fields of a kind."""
    directives = location.directives
    is_cached = directives.get("proxy_cache", "off") != "off"
    return {
        "is_cached": is_cached,
        "outlives_an_outage": is_cached and "error" in directives["proxy_cache_use_stale"].split(),
        "is_keyed_by_language": "$jrisq_language" in directives["proxy_cache_key"],
        "is_streamed": directives.get("proxy_request_buffering") == "off",
        "is_local": directives.get("deny") == "all",
    }


def body_limit_bytes(location):
    size = location.directives["client_max_body_size"]
    return int(size[:-1]) << {"k": 10, "m": 20}[size[-1]]


def test_the_proxy_treats_each_route_as_its_kind(requests):
    locations, faults = read_locations(), []
    for request in requests:
        location = location_of(request.path, locations)
        fault = f"{request}, but in the location {location.pattern}"
        for field, value in treatment_in(location).items():
            if value != getattr(request.kind, field):
                faults.append(f"{fault} {field} is {value}")
        # Just above jrisq's own limit, which gives the clearer message.
        limit_bytes, own_bytes = body_limit_bytes(location), request.kind.body_bytes
        if request.method == "POST" and not own_bytes < limit_bytes <= 2 * own_bytes:
            faults.append(f"{fault} a body may have {limit_bytes:,} bytes, against jrisq's {own_bytes:,}")
    assert_none(faults, "the locations in deploy/nginx.conf")


def test_only_what_anybody_may_read_is_cached(requests):
    faults = [f"{each}, but needs a login" for each in requests if each.kind.is_cached and not each.is_public]
    assert_none(faults, "tests/security/access.py")
