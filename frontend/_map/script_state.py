"""What the map page's script needs besides the markup."""

import hashlib
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from django.conf import settings
from django.urls import reverse

from hazard.events.models import Event
from hazard.events.reports.published import open_report
from hazard.events.reports.situation import Situation, situation_of
from hazard.inventory.places import areas_by_code
from hazard.inventory.territory import Territory

from .._drawing.basemap import Frame, shapes
from .._drawing.felt import FeltLayer
from .._drawing.framing import epicentre_of, frame_of, frame_of_territory, labelled_towns
from .._drawing.layers import Layer
from .._drawing.tiles import land_tiles
from .._report_urls import lasting_url, translated_url
from .area import address_of
from .picking import Pick
from .selection import Selection
from .state import EventSearchForm


def polling_state(selection: Selection, search: EventSearchForm) -> dict[str, Any]:
    """For connection.js and wall.js."""
    asked = {"event": selection.asked_for} | {name: search.data.get(name) for name in search.fields}
    query = urlencode({name: value for name, value in asked.items() if value})
    return {
        "version": selection.version,
        "timeMs": selection.time_ms,
        "pulse": f"{reverse('frontend:pulse')}?{query}",
        "redrawMs": 1000 * settings.JRISQ_MAP_REDRAW_S,
        "scripts": _scripts_version(),
        "news": selection.latest_news,
        "homePath": reverse("frontend:home"),
    }


def map_state(
    selection: Selection, territory: Territory, layer: Layer, felt_layer: FeltLayer | None, picked: Pick
) -> dict[str, Any]:
    event = selection.event
    return view_state(territory, felt_layer or layer, layer, picked) | {
        "event": event and event.pk,
        "eventPath": event and reverse("frontend:event", args=[event.pk]),
        "frame": picked.frame or _frame(event, territory),
    }


def view_state(territory: Territory, shown: Layer | FeltLayer, layer: Layer, picked: Pick) -> dict[str, Any]:
    """The part that does not depend on the earthquake."""
    return {
        "area": address_of(territory),
        "defaultArea": _default_area(),
        "areaOutline": territory.key and reverse("frontend:outline", args=[territory.key]),
        "outline": picked.area and reverse("frontend:outline", args=[picked.area.code]),
        "cell": picked.cell and picked.cell["frame"],
        "shape": picked.shape and asdict(picked.shape),
        "controls": {
            "layer": shown.quantity,
            "level": shown.level,
            "method": layer.method,
            "at_least": layer.at_least,
        },
    }


def report_state(
    selection: Selection, event: Event, situation: Situation, layer: Layer, felt_layer: FeltLayer | None
) -> dict[str, Any]:
    report = situation.report
    state = estimate_state(situation, layer) | {
        "report": report.number,
        "stations": translated_url("markers", report),
        "hasStations": bool(report.estimate.stations["lat"]),
    }
    if not felt_layer:
        return state
    query = urlencode(
        felt_layer.query() | {"v": f"{event.opened_at.timestamp():.0f}.{selection.felt_revision}"}
    )
    tiles = f"{reverse('frontend:felt-tile', args=[event.pk, felt_layer.quantity, 0, 0, 0])}?{query}"
    unclipped = {"land": None}  # a square of responses may reach out to sea
    return state | _layer_state(felt_layer, tiles) | unclipped


def estimate_state(situation: Situation, layer: Layer) -> dict[str, Any]:
    """The tiles and the marks that a real report and a scenario both have."""
    report = situation.report
    style = {"style": "page"} if layer.quantity == "intensity" else {}
    tiles = lasting_url("tile", report, layer.quantity, 0, 0, 0, **layer.query(), **style)
    return _layer_state(layer, tiles) | {
        "land": land_tiles(report.estimate.dataset),
        "epicentre": epicentre_of(report),
        "worst": [
            {"code": code, "name": areas_by_code()[code].short_name, "position": shapes()[code].label}
            for code in labelled_towns(situation)
        ],
    }


def _layer_state(shown: Layer | FeltLayer, first_tile: str) -> dict[str, str]:
    return {
        "layer": f"{shown.quantity}?{urlencode(shown.query())}",
        "tiles": first_tile.replace("/0/0/0.png", "/{z}/{x}/{y}.png"),
    }


def _default_area() -> str:
    try:
        return address_of(Territory.from_text(settings.JRISQ_DEFAULT_REGION))
    except ValueError:  # the page names the fault wherever it is used
        return address_of(Territory())


def _frame(event: Event | None, territory: Territory) -> Frame:
    """The latest report's, which keeps the map still while the timeline plays."""
    if not event or not event.latest_report_id:
        return frame_of_territory(territory)
    return frame_of(situation_of(open_report(event.latest_report_id), territory))


@cache
def _scripts_version() -> str:
    """It changes with an upgrade, so that a page that has been open for weeks knows to load itself again."""
    package = Path(__file__).parents[1]
    files = sorted(path for folder in ("static", "templates") for path in (package / folder).rglob("*.*"))
    own = (path.read_bytes() for path in files if path.parts[len(package.parts) + 1] == "frontend")
    return hashlib.sha256(b"".join(own)).hexdigest()[:12]
