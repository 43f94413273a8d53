from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from .._map import stations
from .._map.panels import panel_context
from .._map.selection import select
from .._map.state import EventSearchForm
from ..middleware import language_in_address
from .common import cached_for_good, report_or_404


@require_safe
@never_cache
@gzip_page
def map_page(request: HttpRequest, id: int | None = None) -> HttpResponse:
    """An open page asks again with the version that it has, and gets 204 while that stands."""
    search = EventSearchForm(request.GET)
    selection = select(id, search.chosen())
    if request.headers.get("If-Version") == selection.version:
        return HttpResponse(status=204)
    return render(request, "frontend/map/page.html", panel_context(selection, search, request.GET))


@require_safe
@gzip_page
def markers(request: HttpRequest, id: int, number: int) -> HttpResponse:
    with language_in_address(request):
        rows = stations.markers(report_or_404(id, number))
    return cached_for_good(JsonResponse(rows, safe=False, json_dumps_params={"ensure_ascii": False}))
