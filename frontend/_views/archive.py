"""The page that searches past earthquakes. It needs no script."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from hazard.runtime.inputs import faults_in

from .._archive import archived_events
from .._map.state import ArchiveSearchForm

_EVENTS_PER_PAGE = 50


@require_safe
@gzip_page
def archive_page(request: HttpRequest) -> HttpResponse:
    search = ArchiveSearchForm(request.GET)
    criteria = search.chosen()
    page_number = criteria.pop("page")
    strongest_first = criteria.pop("sort") == "intensity"
    found = archived_events(criteria, strongest_first=strongest_first)
    context = {
        "search": search,
        "faults": faults_in(search),
        "has_filters": any(request.GET.get(field.name) for field in search.visible_fields()[3:]),
        "page": Paginator(found, _EVENTS_PER_PAGE).get_page(page_number),
        "is_empty": not archived_events({}).exists(),
    }
    return render(request, "frontend/archive.html", context)
