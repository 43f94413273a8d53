"""The map page. An open one asks for the pulse, which one copy answers for a crowd, and then for itself."""

import re

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers
from django.views.decorators.cache import cache_control
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from .._map import stations
from .._map.panels import panel_context
from .._map.selection import select, select_as_heard
from .._map.state import EventSearchForm
from ..middleware import language_in_address
from .common import cached_for_good, report_or_404, shared_briefly

_VERSION_KEPT_S = 10


@require_safe
@gzip_page
def map_page(request: HttpRequest, id: int | None = None) -> HttpResponse:
    """`v` is the version that the asker has heard of. Those who heard the same share one copy."""
    search = EventSearchForm(request.GET)
    selection = select_as_heard(id, search.chosen(), request.GET.get("v"))
    if request.headers.get("If-Version") == selection.version:
        add_never_cache_headers(unchanged := HttpResponse(status=204))
        return unchanged
    request.GET = request.GET.copy()
    if len(regions := request.GET.getlist("region")) > 1:  # as the form of towns sends them with no script
        request.GET["region"] = ",".join(regions)
    is_as_heard = request.GET.pop("v", None) == [selection.version]
    response = render(request, "frontend/map/page.html", panel_context(selection, search, request.GET))
    return shared_briefly(response, _VERSION_KEPT_S if is_as_heard else 1)


@require_safe
@cache_control(public=True, max_age=0, s_maxage=1)
def pulse(request: HttpRequest) -> HttpResponse:
    if not re.fullmatch("[0-9]{0,18}", event := request.GET.get("event", "")):
        raise Http404("No such event")
    selection = select(int(event) if event else None, EventSearchForm(request.GET).chosen())
    return JsonResponse({"version": selection.version, "timeMs": selection.time_ms})


@require_safe
@gzip_page
def markers(request: HttpRequest, id: int, number: int) -> HttpResponse:
    with language_in_address(request):
        rows = stations.markers(report_or_404(id, number))
    return cached_for_good(JsonResponse(rows, safe=False, json_dumps_params={"ensure_ascii": False}))
