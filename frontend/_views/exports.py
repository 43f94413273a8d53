"""A report's files for GIS, and the feed of events."""

from collections.abc import Callable
from urllib.parse import urlencode

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.urls import reverse
from django.utils.cache import get_conditional_response, patch_cache_control, set_response_etag
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from hazard.events.models import Event
from hazard.events.reports.search import search_events
from hazard.runtime.inputs import faults_in

from .._files.download import as_download, report_file_name
from .._files.exports import EXPORTS, RefusedError, chosen_cells, chosen_territory, export, is_clipped
from .._files.feed import EventFeed
from .._files.sending import LATEST_S, NUMBERED_S, RETRY_S, BusyError, kept_for, reader_language, site_address
from .._files.subject import Subject, find_subject
from .._map.state import EventSearchForm
from ..middleware import language_in_address
from .common import refusal

_ENTRIES_PER_PAGE = 50


@require_safe
def report_file(request: HttpRequest, id: str, number: str, name: str) -> HttpResponseBase:
    if number == "latest":
        return _or_refusal(request, name, lambda: _latest(request, int(id), name))
    return gis_file(request, name, lambda: find_subject(int(id), int(number)))


def gis_file(request: HttpRequest, name: str, find: Callable[[], Subject]) -> HttpResponseBase:
    """`find` is called in the file's language."""
    return _or_refusal(request, name, lambda: _file(request, find(), name))


def _or_refusal(request: HttpRequest, name: str, answer: Callable[[], HttpResponseBase]) -> HttpResponseBase:
    try:
        if name not in EXPORTS:
            raise Http404(f"No such file. There are: {', '.join(EXPORTS)}.")
        with language_in_address(request):
            return answer()
    except Http404 as error:
        return refusal(str(error), 404)
    except RefusedError as error:
        return refusal(str(error), 400)
    except BusyError as error:
        return refusal(str(error), 503, {"Retry-After": str(RETRY_S)})


@require_safe
@gzip_page
def feed(request: HttpRequest) -> HttpResponseBase:
    """It lists what the map page lists, by the same filters."""
    with reader_language(request, request.GET.get("lang", "")):
        form = EventSearchForm(request.GET)
        if not form.is_valid():
            return refusal("\n".join(faults_in(form)), 400)
        criteria, site = form.chosen(), site_address(request)
        page = criteria.pop("page") or 1
        found = search_events(Event.objects.with_headlines().exclude(latest_report=None), criteria)
        events = list(found[(page - 1) * _ENTRIES_PER_PAGE : page * _ENTRIES_PER_PAGE + 1])
        following = f"{site}{request.path}?{urlencode(request.GET.dict() | {'page': page + 1})}"
        document = EventFeed(
            site,
            site + request.get_full_path(),
            following if len(events) > _ENTRIES_PER_PAGE else None,
            events[:_ENTRIES_PER_PAGE],
        )
    response = kept_for(
        set_response_etag(HttpResponse(document.writeString("utf-8"), document.content_type)), LATEST_S
    )
    return get_conditional_response(request, response["ETag"], response=response)


def _latest(request: HttpRequest, event_id: int, name: str) -> HttpResponseBase:
    """A redirect, so that a cache holds each file once."""
    subject, query = find_subject(event_id, None), request.GET.urlencode()
    path = reverse("frontend:export", args=[subject.event.pk, subject.report.number, name])
    return kept_for(HttpResponseRedirect(f"{path}?{query}" if query else path), LATEST_S)


def _file(request: HttpRequest, subject: Subject, name: str) -> HttpResponseBase:
    territory = chosen_territory(subject.report, request.GET)
    if is_clipped(name, request.GET):
        subject = subject.narrowed_to(
            territory.whole_prefectures if name.startswith("prefectures.") else territory
        )
    choice = chosen_cells(subject, name, territory, request.GET)
    tag = f'W/"{subject.version}"'
    response = get_conditional_response(request, tag) or export(request, subject, name, choice)
    response["ETag"] = tag
    as_download(response, report_file_name(subject.event, subject.situation, name))
    patch_cache_control(response, immutable=True)  # while it is fresh. Its language is in its address.
    return kept_for(response, NUMBERED_S)
