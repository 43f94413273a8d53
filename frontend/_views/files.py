"""The printable summary and the downloads. They show the event's status, so they are not cached."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import get_language
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from hazard.events.models import Event
from surveys.levels import LEVELS

from .._drawing.layers import Layer
from .._drawing.picture import render_picture
from .._files.download import CSV, as_download, event_file_name
from .._files.pdf import render_pdf
from .._files.sheet import sheet_of
from .._files.spreadsheets import TABLES, felt_csv, table_csv
from .._map.selection import surviving_event
from .._report_urls import translated_url
from .common import report_or_404


@require_safe
@never_cache
def summary(request: HttpRequest, id: int, number: int) -> HttpResponse:
    event, report = get_object_or_404(Event, pk=id), report_or_404(id, number)
    picture = translated_url("picture", report)
    context = {"sheet": sheet_of(event, report), "report": report, "picture": picture, "layer": Layer()}
    return render(request, "frontend/summary.html", context)


@require_safe
@never_cache
def summary_pdf(request: HttpRequest, id: int, number: int) -> HttpResponse:
    event, report = get_object_or_404(Event, pk=id), report_or_404(id, number)
    content = render_pdf(sheet_of(event, report), render_picture(report, event.kind, "", get_language()))
    return _download(content, "application/pdf", event, f"report-{number}-summary.pdf", report.is_preliminary)


@require_safe
@never_cache
def table(request: HttpRequest, id: int, number: int, name: str) -> HttpResponse:
    if name not in TABLES:
        raise Http404("No such table")
    event, report = get_object_or_404(Event, pk=id), report_or_404(id, number)
    return _download(
        table_csv(event, report, name), CSV, event, f"report-{number}-{name}.csv", report.is_preliminary
    )


@require_safe
@never_cache
def felt_table(request: HttpRequest, id: int, level: str) -> HttpResponse:
    if level not in LEVELS:
        raise Http404("No such level")
    event = surviving_event(id)
    return _download(felt_csv(event, level), CSV, event, f"felt-{level}.csv")


def _download(
    content: bytes, content_type: str, event: Event, name: str, is_preliminary: bool = False
) -> HttpResponse:
    file_name = event_file_name(event, name, is_preliminary=is_preliminary)
    return as_download(HttpResponse(content, content_type), file_name)
