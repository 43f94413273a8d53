import gzip

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.cache import cache_control, never_cache
from django.views.decorators.http import require_safe
from django.views.decorators.vary import vary_on_headers

from hazard.events.models import Report
from hazard.inventory.datasets import current_dataset
from hazard.science import scale

from . import basemap, tiles
from .panels import panel_context, select

_HOUR_S, _YEAR_S = 3600, 365 * 24 * 3600


@require_safe
@never_cache
def map_page(request: HttpRequest, id: int | None = None) -> HttpResponse:
    page = {"panels_url": reverse("frontend:panels", args=[id] if id else []), "classes": scale.CLASSES[::-1]}
    return render(request, "frontend/map.html", panel_context(select(id)) | page)


@require_safe
@never_cache
def panels(request: HttpRequest, id: int | None = None) -> HttpResponse:
    """The panels anew, or 204 when the page already has this version."""
    selection = select(id)
    if request.GET.get("version") == selection.version:
        return HttpResponse(status=204)
    return render(request, "frontend/panels.html", panel_context(selection))


@require_safe
@cache_control(public=True, max_age=_YEAR_S, immutable=True)
def intensity_tile(request: HttpRequest, id: int, number: int, z: int, x: int, y: int) -> HttpResponse:
    if z > tiles.MAX_ZOOM or max(x, y) >= 2**z:
        raise Http404("No such tile")
    report_id = get_object_or_404(Report.objects.values_list("pk", flat=True), event_id=id, number=number)
    return HttpResponse(tiles.render_tile(report_id, z, x, y), "image/png")


@require_safe
@cache_control(public=True, max_age=_HOUR_S)
@vary_on_headers("Accept-Encoding")
def regions(request: HttpRequest, level: str) -> HttpResponse:
    if level not in basemap.LEVELS:
        raise Http404("No such level")
    content = basemap.gzipped_regions(current_dataset(), level)
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        return HttpResponse(content, "application/geo+json", headers={"Content-Encoding": "gzip"})
    return HttpResponse(gzip.decompress(content), "application/geo+json")
