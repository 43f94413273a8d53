"""For checking that no page asks the database more as the data grow."""

from datetime import timedelta

from django.db import connection
from django.db.models import OuterRef, Subquery
from django.test.utils import CaptureQueriesContext

from hazard.events.models import Event, Report

PAGES = [
    "/",
    "/?place=Miyagi&min_intensity=3",
    "/events/{id}/?region=04100",
    "/_/pulse.json",
    "/_/markers/{id}/1.json",
    "/events/{id}/reports/1/tiles/intensity/7/114/49.png",
    "/events/{id}/reports/1/summary/",
    "/events/{id}/reports/1/stations.csv",
    "/events/{id}/survey/",
    "/m/",
    "/feed.atom",
    "/ows?service=WMS&request=GetCapabilities",
    "/ows?service=WFS&version=2.0.0&request=GetFeature&typeNames=stations&count=1000&event={id}",
    "/events/{id}/reports/1/stations.geojson",
    "/survey/",
    "/subscribe/",
    "/data/",
    "/status/",
    "/metrics",
    "/gas/",
    "/tanks/",
    "/api/v1/events/",
    "/api/v1/events/{id}/reports/",
    "/api/v1/events/{id}/reports/1/stations/",
    "/admin/events/event/",
    "/admin/events/station/",
    "/admin/surveys/survey/",
    "/admin/alerts/mail/",
]


def read_page(client, path):
    response = client.get(path)
    assert response.status_code == 200, path
    return response.getvalue()


def query_count(client, path):
    """Of a second visit, since the first fills the process's caches."""
    read_page(client, path)
    with CaptureQueriesContext(connection) as queries:
        read_page(client, path)
    # The dataset in use is looked up once a second, whichever page is being made.
    return sum('WHERE "inventory_dataset"."is_current"' not in query["sql"] for query in queries)


def copy_event(event_id, count):
    """Final copies with one report each, a day apart and long ago."""
    event = Event.objects.values().get(pk=event_id)
    report = Report.objects.values().get(pk=event["latest_report_id"])
    fresh = {"id": None, "latest_report_id": None, "status": "final", "has_taught": True}
    times = (event["origin_time"] - timedelta(1000 + day) for day in range(count))
    copies = Event.objects.bulk_create(
        [Event(**event | fresh | {"origin_time": time, "revised_at": time}) for time in times], batch_size=500
    )
    Report.objects.bulk_create(
        [Report(**report | {"id": None, "event_id": e.pk}) for e in copies], batch_size=200
    )
    Event.objects.filter(pk__in=[copy.pk for copy in copies]).update(
        latest_report=Subquery(Report.objects.filter(event=OuterRef("pk")).values("pk")),
        opened_at=event["opened_at"] - timedelta(1000),
    )
