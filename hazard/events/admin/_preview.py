"""What a method, saved or not, would have made of a past event. Nothing is stored."""

from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from hazard.inventory.admin.base import admin_page, require
from hazard.inventory.admin.curve_plot import curve_plot
from hazard.inventory.methods import ExportedMethod, as_method, export_method
from hazard.inventory.models import FragilityMethod
from hazard.inventory.places import NATION, areas_by_code
from hazard.science.impact import sum_impact

from ..estimation.sums import Sums
from ..figures import figures_by_method
from ..models import Event
from ..reports.published import open_report
from ..reports.rounding import approximate
from ..reports.wording import caveats, event_label, method_name, report_notices

_EVENTS_OFFERED, _MUNICIPALITIES_SHOWN = 100, 10
_NOT_CARRIED = {"csrfmiddlewaretoken", "event"}


class _EventForm(forms.Form):
    event = forms.ChoiceField(label=_("Earthquake"))


def preview_view(request: HttpRequest) -> HttpResponse:
    methods = admin.site.get_model_admin(FragilityMethod)
    require(methods.has_view_permission(request) or methods.has_add_permission(request))
    saved = methods.get_object(request, request.GET.get("method", ""))
    template, title = "admin/events/event/preview.html", _("Preview of a method")
    try:
        if "curves-TOTAL_FORMS" in request.POST:
            exported = methods.method_in_form(request, saved)
        elif saved:
            exported = export_method(saved)
        else:
            raise Http404("No such method")
    except ValidationError as error:
        return admin_page(methods, request, template, title, faults=error.messages)
    events = {str(event.pk): event for event in _strongest_events()}
    event = events.get(request.POST.get("event", "")) or next(iter(events.values()), None)
    form = _EventForm(initial={"event": event and event.pk})
    form.fields["event"].choices = [(pk, event_label(event)) for pk, event in events.items()]
    carried = [(name, value) for name, value in request.POST.items() if name not in _NOT_CARRIED]
    context = {"name": method_name(exported), "plot": curve_plot(exported), "form": form, "carried": carried}
    return admin_page(
        methods, request, template, title, **context, **(_compare(event, exported) if event else {})
    )


def _strongest_events() -> list[Event]:
    reported = Event.objects.with_headlines().standing_with_a_report()
    return list(reported.order_by("-latest_report__summary__max_intensity", "-pk")[:_EVENTS_OFFERED])


def _compare(event: Event, exported: ExportedMethod) -> dict[str, Any]:
    """On the last report's own shaking and buildings, so that only the curves differ."""
    report, method = open_report(event.latest_report_id), as_method(exported)
    assets = report.grid.assets(report.summary["population"])
    impact = sum_impact(report.surface.on_cells(report.grid.cells), assets, (method,))
    sums = Sums.from_impact(impact, report.grid.municipality_codes, [method.slug])
    previewed, rows = sums.figures_by_region(0) | sums.figures_by_region(5), []
    for code in (NATION, *sums.codes[sums.rows_by_damage()[:_MUNICIPALITIES_SHOWN]]):
        published = report.figures(code)["damage"]
        damage = [previewed[code]["damage"][method.slug], *(published[m["slug"]] for m in report.methods)]
        counts = [figure.count_in(by_method) for by_method in damage for figure in figures_by_method()]
        rows.append((areas_by_code()[code].full_name, list(map(approximate, counts))))
    names = list(map(method_name, report.methods))
    notes = report_notices(event, report.summary, is_latest=True) + caveats(report.summary)
    return {"report": report, "names": names, "rows": rows, "notes": notes}
