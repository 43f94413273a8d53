"""The kind of each route, and what the web worker, the body limit and the proxy must do with each kind.

test_kinds.py fails on a route that has no kind. Only two sorts of route need no line here: those that only
show something, behind a login, and the pages that the admin makes for each model.
"""

from typing import NamedTuple

from hazard.formats import shaped_rows, text

from .access import ACCESS, ADMIN_MODELS, NOBODY, admin_routes

FORM_BYTES = 64 << 10


class Kind(NamedTuple):
    name: str
    lane: str = "ordinary"  # the web worker's threads
    body_bytes: int = FORM_BYTES  # the most that a POST may carry
    is_cached: bool = False  # by the proxy, as are the rest
    outlives_an_outage: bool = False
    is_keyed_by_language: bool = True
    is_streamed: bool = False
    is_local: bool = False


ORDINARY = Kind("ORDINARY")
METRICS = Kind("METRICS", is_local=True)
READINGS = Kind("READINGS", "readings", text.MAX_BYTES)
API_FILE = Kind("API_FILE", body_bytes=text.MAX_BYTES)
ADMIN = Kind("ADMIN", body_bytes=text.MAX_BYTES)
ADMIN_UPLOAD = Kind("ADMIN_UPLOAD", "uploads", shaped_rows.MAX_BYTES, is_streamed=True)
LIST_UPLOAD = Kind("LIST_UPLOAD", "uploads", text.MAX_BYTES)
SURVEY = Kind("SURVEY", "crowd")
PAGE = Kind("PAGE", "maps", is_cached=True, outlives_an_outage=True)
SHARED = Kind("SHARED", is_cached=True, outlives_an_outage=True)
PULSE = Kind("PULSE", is_cached=True, is_keyed_by_language=False)
PICTURE = Kind("PICTURE", "maps", is_cached=True, outlives_an_outage=True)
TILE = Kind("TILE", "maps", is_cached=True, outlives_an_outage=True, is_keyed_by_language=False)
GIS = Kind("GIS", "gis", is_cached=True)
FEED = Kind("FEED", is_cached=True)
DOWNLOAD = Kind("DOWNLOAD", "gis")
SCENARIO = Kind("SCENARIO", "scenarios")

_REPORT = "events/<int:id>/reports/<int:number>/"
_LATEST = "events/<int:id>/reports/latest/"
_TILE = "tiles/<slug:layer>/<int:z>/<int:x>/<int:y>.png"
_REPORT_PARTS = ("", "municipalities/", "wards/", "stations/", "cells/<str:code>/")

_LISTED = {
    METRICS: ["metrics"],
    READINGS: ["api/v1/observations/", "api/v1/gas/readings/"],
    API_FILE: [f"api/v1/tanks/{name}/" for name in ("sites", "tanks", "levels", "zones", "factors")],
    LIST_UPLOAD: ["facilities/upload/", "api/v1/facilities/uploads/"],
    ADMIN_UPLOAD: [
        "admin/events/loadedfault/load/",
        "admin/gas/layer/load/",
        *(f"admin/tanks/{model}/load/" for model in ("factor", "record", "site", "tank", "zone")),
    ],
    ADMIN: [
        "admin/",
        "admin/logout/",
        "admin/password_change/",
        "admin/r/<path:content_type_id>/<path:object_id>/",
        "admin/<app_label>/",
        "admin/<url>",
        "admin/auth/user/<id>/password/",
        "admin/events/event/preview/",
        "admin/events/surveyeddamage/table/",
        "admin/inventory/fragilitymethod/import/",
    ],
    SURVEY: [
        "survey/",
        "survey/receipt/<str:token>/",
        "events/<int:id>/survey/",
        "api/v1/responses/",
        "api/v1/responses/<str:token>/",
        "api/v1/events/<int:id>/responses/",
    ],
    PAGE: ["", "events/<int:id>/", "m/", "m/<int:id>/"],
    SHARED: [
        "status/",
        "_/markers/<int:id>/<int:number>.json",
        "_/data/<uuid:uuid>/<slug:kind>.png",
        "_/regions/<slug:level>.json",
        "_/outlines/<str:code>.json",
        "_/example.png",
        "_/towns/<int:row>/<int:col>.json",
    ],
    PULSE: ["_/pulse.json"],
    PICTURE: [f"{_REPORT}map.png"],
    TILE: [_REPORT + _TILE, f"events/<int:id>/felt/{_TILE}"],
    GIS: ["ows/?", "events/<id>/reports/<number>/<name>"],
    FEED: ["feed.atom"],
    DOWNLOAD: [
        f"{_REPORT}summary.pdf",
        f"{_REPORT}<slug:name>.csv",
        "events/<int:id>/felt/<slug:level>.csv",
        "facilities/<uuid:uuid>/sites.csv",
        "facilities/<uuid:uuid>/sites.geojson",
        *(
            f"scenarios/<str:query>/{name}"
            for name in ("summary.pdf", "facilities/<uuid:uuid>.csv", "<name>", "<slug:name>.csv")
        ),
    ],
    SCENARIO: [
        "api/v1/scenarios/",
        "api/v1/scenarios/report/",
        *(f"scenarios/{name}" for name in ("", "compare/", "saved/", "drills/")),
        *(f"scenarios/<str:query>/{name}" for name in (_TILE, "map.png", "summary/")),
    ],
    ORDINARY: [
        "healthz",
        "api/v1/schema/",
        "api/v1/docs/",
        "api/v1/events/",
        "api/v1/events/<int:id>/",
        "api/v1/events/<int:id>/reports/",
        *(f"api/v1/{report}{part}" for report in (_REPORT, _LATEST) for part in _REPORT_PARTS),
        f"api/v1/{_LATEST}<path:part>",
        "api/v1/questionnaire/",
        "api/v1/events/<int:id>/felt/",
        "api/v1/gas/risk/",
        f"{_REPORT}summary/",
        "archive/",
        "example/",
        "data/",
        "data/<int:version>/",
        "subscribe/",
        "subscribe/confirm/<str:token>/",
        "subscription/<str:token>/",
        "unsubscribe/<str:token>/",
        "login/",
        "logout/",
        "admin/login/",
        "api/v1/facilities/lists/<uuid:uuid>/events/<int:id>/marks/",
        "api/v1/facilities/uploads/<uuid:uuid>/confirm/",
        "facilities/<uuid:uuid>/settings/",
        "facilities/<uuid:uuid>/_/mark/",
        "facilities/mail/",
        "facilities/upload/<uuid:uuid>/",
        "facilities/mark/<str:token>/",
        "gas/_/decide/",
        "gas/_/drill/",
        "gas/_/start/",
    ],
}

_ONLY_SHOWN_BEHIND_A_LOGIN = {
    route: ADMIN if route.startswith("admin/") else ORDINARY
    for route, (readers, writers) in ACCESS.items()
    if "anonymous" not in readers and writers == NOBODY
}
_OF_ADMIN_MODELS = {route: ADMIN for each in ADMIN_MODELS.items() for route in admin_routes(*each)}

KINDS = (
    _ONLY_SHOWN_BEHIND_A_LOGIN
    | _OF_ADMIN_MODELS
    | {route: kind for kind, routes in _LISTED.items() for route in routes}
)
