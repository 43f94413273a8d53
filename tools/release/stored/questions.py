"""What a release is asked about its stored data: first what it holds, then whether work goes on from it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from django.apps import apps

from hazard.events.models import Event
from hazard.gas.models import Report as GasReport
from hazard.gas.models import RiskMap
from hazard.inventory.models import FragilityMethod
from hazard.tanks.models import Prediction

from . import inputs
from .country import WEST
from .exchanges import Question

ADMIN = "admin"
SUBSCRIBER = "subscriber@example.org"
EDITED_METHOD = "cabinet-office-2004"

_LAYERS = ("intensity", "exposure", "destroyed", "partly_destroyed_ratio")
_FILES = (
    "prefectures.csv",
    "municipalities.csv",
    "stations.csv",
    "municipalities.geojson",
    "stations.geojson",
)
_LARGE_FILES = (
    "cells.csv?at_least=6-",
    "intensity.tif",
    "cells.tif",
    "report.gpkg?at_least=6%2B",
    "report.kml?at_least=6%2B",
    "map.png",
)
_CELL = "5339455011"  # on loaded ground
_GAS_PLACE = (35.705, 139.625)


@dataclass(frozen=True)
class Keepsakes:
    """What users were given, and will come back with."""

    password: str
    feed_token: str
    user_token: str
    revoked_token: str
    receipt: str
    manage_link: str
    unsubscribe_link: str
    reader_link: str
    refined_event: int
    delaunay_event: int
    gas_incident: int


def questions_about(kept: Keepsakes) -> Iterator[Question]:
    for model in apps.get_models():
        # Sessions and login attempts expire, and PostGIS keeps its own tables.
        is_passing = model._meta.app_config.name in ("django.contrib.sessions", "jrisq._security")
        if model._meta.managed and not is_passing:
            yield Question("ROWS", model._meta.label)
    yield Question("POST", "/login/", 302, as_user=True, form={"username": ADMIN, "password": kept.password})
    yield from _about_events(kept)
    yield from _about_responses(kept)
    yield from _about_gas(kept)
    yield from _about_tanks(kept)
    export = {"action": "export", "_selected_action": [method.pk for method in FragilityMethod.objects.all()]}
    yield Question("POST", "/admin/inventory/fragilitymethod/", as_user=True, form=export)
    yield from _further_work(kept)
    yield from _about_links(kept)


def _tile(lat: float, lon: float, zoom: int) -> str:
    x = (lon + 180) / 360
    y = (1 - math.asinh(math.tan(math.radians(lat))) / math.pi) / 2
    return f"{zoom}/{int(x * 2**zoom)}/{int(y * 2**zoom)}.png"


def _about_events(kept: Keepsakes) -> Iterator[Question]:
    paths = ["/api/v1/events/"]
    tile = _tile(*inputs.EPICENTRE, zoom=9)
    for event in Event.objects.order_by("pk"):
        paths += [f"/api/v1/events/{event.pk}/", f"/api/v1/events/{event.pk}/reports/"]
        for report in event.reports.order_by("number"):
            root = f"/events/{event.pk}/reports/{report.number}/"
            parts = ("", "municipalities/", "wards/", "stations/", f"cells/{_CELL}/")
            paths += [f"/api/v1{root}{part}" for part in parts]
            paths += [f"{root}tiles/{layer}/{tile}" for layer in _LAYERS]
        # The last report's files and further layers.
        paths += [root + name for name in _FILES]
        paths += [f"{root}tiles/destroyed/{tile}?level=municipality&method={EDITED_METHOD}"]
        if event.pk in (kept.refined_event, kept.delaunay_event):
            paths += [root + name for name in _LARGE_FILES]
        if event.pk == kept.refined_event:
            paths += [f"{root}tiles/intensity_sd/{tile}", f"{root}summary.pdf"]
        yield Question("GET", f"/events/{event.pk}/?region={WEST.code[:2]}", mentions=[WEST.name_en])
    yield from (Question("GET", path) for path in paths)


def _about_responses(kept: Keepsakes) -> Iterator[Question]:
    yield Question("GET", "/api/v1/questionnaire/")
    yield Question("GET", f"/api/v1/responses/{kept.receipt}/")
    yield Question("GET", f"/survey/receipt/{kept.receipt}/")
    root = f"/events/{kept.refined_event}/felt/"
    for level in ("1km", "10km", "municipality"):
        yield Question("GET", f"/api/v1{root}?level={level}", ignored=["is_open"])
        yield Question("GET", f"{root}{level}.csv")
    yield Question("GET", f"{root}tiles/felt/{_tile(*inputs.EPICENTRE, zoom=9)}?level=1km")


def _about_gas(kept: Keepsakes) -> Iterator[Question]:
    cell = "cell/?lat={}&lon={}".format(*_GAS_PLACE)
    tile = _tile(*_GAS_PLACE, zoom=12)
    incident = f"/gas/incidents/{kept.gas_incident}/"
    documents = ["/gas/incidents/", f"{incident}decisions/", "/gas/risk/"]
    files = [f"{incident}decisions.csv"]
    for report in GasReport.objects.order_by("pk"):
        root = f"/gas/incidents/{report.incident_id}/reports/{report.number}/"
        documents += [root, f"{root}regulators/", root + cell]
        files += [f"{root}blocks.csv", f"{root}regulators.csv"]
        files += [f"{root}tiles/{layer}/{tile}" for layer in ("advice", "si_cm_s", "breaks")]
    root = f"/gas/risk/{RiskMap.objects.get().pk}/"
    documents += [root, root + cell]
    files += [f"{root}blocks.csv", f"{root}tiles/surface/{tile}"]
    yield from (Question("GET", f"/api/v1{path}", token=kept.user_token) for path in documents)
    yield from (Question("GET", path, as_user=True) for path in files)


def _about_tanks(kept: Keepsakes) -> Iterator[Question]:
    for name in ("sites", "tanks", "zones", "factors", "earthquakes"):
        yield Question("GET", f"/api/v1/tanks/{name}/", token=kept.user_token)
    prediction = Prediction.objects.get()
    root = f"/tanks/earthquakes/{prediction.earthquake_id}/predictions/{prediction.number}/"
    yield Question("GET", f"/api/v1{root}", token=kept.user_token)
    yield from (Question("GET", f"{root}{name}.csv", as_user=True) for name in ("tanks", "spectra"))


def _further_work(kept: Keepsakes) -> Iterator[Question]:
    """A later release may work out other figures, so only what follows from the stored data is compared."""
    yield Question("RUN", "rollback")
    yield Question("ROWS", "events.Station")
    observations = "/api/v1/observations/"
    for event, day in ((kept.refined_event, inputs.REFINED_DAY), (kept.delaunay_event, inputs.DELAUNAY_DAY)):
        late = {
            "station": "LATE",
            "lat": 35.72,
            "lon": 139.76,
            "intensity": 5.1,
            "time": inputs.time_on(day, 9),
        }
        batch = [inputs.readings(day)[5], late]  # the first is a duplicate
        yield Question("POST", observations, 401, kept.revoked_token, document=batch, only=["detail"])
        yield Question("POST", observations, 202, kept.feed_token, document=batch)
        followed = ["number", "interpolation", "felt_cells", "dataset", "conditions", "stations.used"]
        yield Question(
            "GET", f"/api/v1/events/{event}/reports/latest/", only=[*followed, "stations.with_history"]
        )
        yield Question("GET", f"/api/v1/events/{event}/reports/1/")
    batch = inputs.gas_readings(after_s=40, si_cm_s=95)
    yield Question("POST", "/api/v1/gas/readings/", 202, kept.user_token, document=batch)
    latest = f"/api/v1/gas/incidents/{kept.gas_incident}/reports/latest/"
    yield Question("GET", latest, token=kept.user_token, only=["number"])


def _about_links(kept: Keepsakes) -> Iterator[Question]:
    yield Question("GET", kept.reader_link, mentions=[f"/m/{kept.refined_event}/?reader="])  # their past mail
    yield Question("GET", kept.manage_link, mentions=[SUBSCRIBER])
    yield Question("GET", kept.manage_link.replace("/?", "x/?"), 404)
    yield Question("POST", kept.unsubscribe_link)
    yield Question("GET", kept.manage_link, 404)
