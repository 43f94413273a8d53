from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.gis.geos import Point
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from hazard.formats import values
from hazard.formats.names import station_key
from hazard.inventory.admin.base import ReadOnly

from ..intake.interventions import report_again_on
from ..models import Station, TermSet
from ._reasons import ask_for_a_reason


def _optional_number(label: str, lowest: float, highest: float) -> forms.FloatField:
    return forms.FloatField(label=label, min_value=lowest, max_value=highest, required=False)


class StationForm(forms.ModelForm):
    lat = _optional_number(_("Latitude"), *values.LAT_RANGE)
    lon = _optional_number(_("Longitude"), *values.LON_RANGE)
    avs30_m_s = _optional_number("AVS30 (m/s)", *values.AVS30_RANGE_M_S)

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        if self.instance.position:
            self.initial |= {"lat": self.instance.position.y, "lon": self.instance.position.x}

    def clean_code(self) -> str:
        return values.plain(self.cleaned_data["code"])

    def clean(self) -> None:
        super().clean()
        lat, lon, is_disabled = map(self.cleaned_data.get, ("lat", "lon", "is_disabled"))
        needs_position = lat or lon or self.instance.position or not (is_disabled or self.instance.pk)
        for name in ["lat", "lon"] * bool(needs_position) + ["disabled_because"] * bool(is_disabled):
            if not self.cleaned_data.get(name) and name not in self.errors:
                self.add_error(name, self.fields[name].error_messages["required"])


@admin.register(Station)
class StationAdmin(admin.ModelAdmin):
    form = StationForm
    fields = ["code", "name", "lat", "lon", "avs30_m_s", "is_disabled", "disabled_because"]
    list_display = ["code", "name", "source", "is_in_use", "disabled_because"]
    list_filter = ["is_disabled", "source"]
    search_fields = ["code", "name"]
    ordering = ["code"]
    actions = ["disable", "enable"]

    def save_model(self, request: HttpRequest, station: Station, form: StationForm, change: bool) -> None:
        if form.cleaned_data["lat"]:
            station.position = Point(form.cleaned_data["lon"], form.cleaned_data["lat"], srid=4326)
        station.name_key = station_key(station.name)
        if station.source != Station.Source.CATALOGUE and {"lat", "lon", "avs30_m_s"} & {*form.changed_data}:
            station.source = Station.Source.LIST  # so that its own readings no longer move it
        station.save()
        if "is_disabled" in form.changed_data:
            report_again_on([station.code])

    @admin.display(description=_("in use"), boolean=True, ordering="is_disabled")
    def is_in_use(self, station: Station) -> bool:
        return not station.is_disabled

    @admin.action(description=_("Disable"), permissions=["change"])
    def disable(self, request: HttpRequest, stations: QuerySet) -> HttpResponse | None:
        explanation = _("Their readings are rejected from now on, and leave the earthquakes in progress.")
        reason = ask_for_a_reason(self, request, stations, _("Disable"), explanation)
        if not isinstance(reason, str):
            return reason
        self._set(request, stations, reason)
        return None

    @admin.action(description=_("Enable"), permissions=["change"])
    def enable(self, request: HttpRequest, stations: QuerySet) -> None:
        self._set(request, stations, disabled_because="")

    def _set(self, request: HttpRequest, stations: QuerySet, disabled_because: str) -> None:
        selected, outcome = list(stations), _("Disabled") if disabled_because else _("Enabled")
        stations.update(is_disabled=bool(disabled_because), disabled_because=disabled_because)
        for station in selected:
            self.log_change(request, station, f"{outcome} {disabled_because}")
        report_again_on([station.code for station in selected])
        self.message_user(request, f"{outcome}: {len(selected)}")


@admin.register(TermSet)
class TermSetAdmin(ReadOnly, admin.ModelAdmin):
    list_display = fields = ["id", "created_at", "earthquake_count", "station_count", "source", "is_current"]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return TermSet.objects.defer("content")
