"""Tiles, the map picture and the base map."""

import gzip
from functools import lru_cache

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBadRequest, JsonResponse
from django.utils.translation import get_language
from django.views.decorators.cache import cache_control
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from hazard.events.models import Event
from hazard.inventory.datasets import current_dataset
from hazard.inventory.models import Dataset

from .._drawing import basemap
from .._drawing.layers import QUANTITIES, LayerForm
from .._drawing.picture import render_picture
from .._drawing.tiles import MAX_ZOOM, render_tile
from .._map.state import faults_in
from ..middleware import language_in_address
from .common import cached_for_good, gzipped_response, report_or_404

_HOUR_S = 3600


@require_safe
def tile(request: HttpRequest, id: int, number: int, layer: str, z: int, x: int, y: int) -> HttpResponse:
    if layer not in QUANTITIES or z > MAX_ZOOM or max(x, y) >= 2**z:
        raise Http404("No such tile")
    report = report_or_404(id, number)
    form = LayerForm(request.GET.dict() | {"layer": layer}, report)
    if not form.is_valid():
        return HttpResponseBadRequest("\n".join(faults_in(form)), "text/plain; charset=utf-8")
    return cached_for_good(HttpResponse(render_tile(report, form.chosen_layer(), z, x, y), "image/png"))


@require_safe
def picture(request: HttpRequest, id: int, number: int) -> HttpResponse:
    report, region = report_or_404(id, number), request.GET.get("region", "")
    if region and region not in basemap.shapes():
        raise Http404("No such region")
    kind = Event.objects.values_list("kind", flat=True).get(pk=id)
    with language_in_address(request):
        return cached_for_good(
            HttpResponse(render_picture(report, kind, region, get_language()), "image/png")
        )


@require_safe
@cache_control(public=True, max_age=_HOUR_S)
def regions(request: HttpRequest, level: str) -> HttpResponse:
    if level not in basemap.LEVELS:
        raise Http404("No such level")
    return gzipped_response(request, gzipped_regions(current_dataset(), level), "application/geo+json")


@require_safe
@cache_control(public=True, max_age=_HOUR_S)
@gzip_page
def outline(request: HttpRequest, code: str) -> HttpResponse:
    if code not in basemap.shapes():
        raise Http404("No such region")
    return JsonResponse(basemap.outline(code))


@lru_cache(maxsize=len(basemap.LEVELS))
def gzipped_regions(dataset: Dataset, level: str) -> bytes:
    return gzip.compress(basemap.regions_geojson(level).encode(), 5)
