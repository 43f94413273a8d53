"""Tiles, the map picture and the base map."""

import gzip
from functools import lru_cache, partial

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.utils.cache import patch_cache_control
from django.utils.translation import get_language
from django.views.decorators.cache import cache_control
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from hazard.events.models import Event
from hazard.events.reports.keeping import kept_with_the_report
from hazard.events.reports.published import PublishedReport
from hazard.inventory.datasets import current_dataset
from hazard.inventory.models import Dataset
from hazard.inventory.towns import towns_in_block
from hazard.science import mesh
from surveys.felt import felt_map

from .._drawing import basemap
from .._drawing.felt import FELT_QUANTITIES, FeltLayer, paint_felt
from .._drawing.layer_form import LayerForm
from .._drawing.layers import Layer, quantities
from .._drawing.painting import paint
from .._drawing.picture import render_picture
from .._drawing.tiles import is_a_tile, render_tile
from .._map.selection import surviving_event
from ..middleware import language_in_address
from .common import (
    bad_request,
    cached_for_good,
    gzipped_response,
    report_or_404,
    situation_or_404,
    territory_or_404,
)

_HOUR_S, _FELT_TILE_S = 3600, 60
_LAST_BLOCK = 1000


@require_safe
def tile(request: HttpRequest, id: int, number: int, layer: str, z: int, x: int, y: int) -> HttpResponse:
    return tile_of(request, report_or_404(id, number, may_linger=True), layer, z, x, y)


def tile_of(
    request: HttpRequest, report: PublishedReport, layer: str, z: int, x: int, y: int
) -> HttpResponse:
    if layer not in quantities() or not is_a_tile(z, x, y):
        raise Http404("No such tile")
    chosen = _layer_asked_for(report, layer, *map(request.GET.get, ("level", "method", "at_least")))
    if not chosen:
        return bad_request(LayerForm(request.GET.dict() | {"layer": layer}, report))
    painter = partial(paint, report, chosen)
    is_emphasised = layer == "intensity" and request.GET.get("style") == "page"
    return cached_for_good(
        HttpResponse(render_tile(painter, z, x, y, is_emphasised=is_emphasised), "image/png")
    )


@kept_with_the_report(most=16)
def _layer_asked_for(
    report: PublishedReport, layer: str, level: str | None, method: str | None, at_least: str | None
) -> Layer | None:
    """None if the address is wrong. Checking a form takes as long as painting a tile."""
    form = LayerForm({"layer": layer, "level": level, "method": method, "at_least": at_least}, report)
    return form.chosen_layer() if form.is_valid() else None


@require_safe
def felt_tile(request: HttpRequest, id: int, layer: str, z: int, x: int, y: int) -> HttpResponse:
    """It changes with the responses, so only an address that names their revision may be kept a while."""
    if layer not in FELT_QUANTITIES or not is_a_tile(z, x, y):
        raise Http404("No such tile")
    event, form = surviving_event(id), LayerForm(request.GET.dict() | {"layer": layer}, None)
    if not form.is_valid():
        return bad_request(form)
    painter = partial(paint_felt, felt_map(event.pk), form.chosen_felt_layer() or FeltLayer())
    response = HttpResponse(render_tile(painter, z, x, y), "image/png")
    patch_cache_control(response, public=True, max_age=_FELT_TILE_S if "v" in request.GET else 0)
    return response


@require_safe
def picture(request: HttpRequest, id: int, number: int) -> HttpResponse:
    situation = situation_or_404(request, id, number)
    kind = Event.objects.values_list("kind", flat=True).get(pk=id)
    with language_in_address(request):
        return cached_for_good(HttpResponse(render_picture(situation, kind, get_language()), "image/png"))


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
    territory = territory_or_404(code)
    if territory.is_nation:
        raise Http404("No such region")
    return JsonResponse(basemap.outline(territory.codes))


@require_safe
@cache_control(public=True, max_age=_HOUR_S)
@gzip_page
def towns(request: HttpRequest, row: int, col: int) -> HttpResponse:
    """By 10 km cell, so that no log learns where a pin is put."""
    if max(row, col) > _LAST_BLOCK:
        raise Http404("No such cell")
    found = towns_in_block(row * mesh.BLOCK_SIDE, col * mesh.BLOCK_SIDE)
    return JsonResponse(found, safe=False, json_dumps_params={"ensure_ascii": False})


@lru_cache(maxsize=len(basemap.LEVELS))
def gzipped_regions(dataset: Dataset, level: str) -> bytes:
    return gzip.compress(basemap.regions_geojson(level).encode(), 5)
