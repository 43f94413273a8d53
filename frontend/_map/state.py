"""The view that the address bar holds. A wrong value is named, and its default is used."""

import math
from datetime import datetime, time
from typing import Any

from django import forms
from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from hazard.events.models import Kind
from hazard.events.reports.wording import threshold_choices
from hazard.formats import values
from hazard.formats.records import JST
from hazard.inventory.places import areas_by_code
from hazard.inventory.territory import Territory

from .shapes import Circle, Polygon
from .tables import sort_choices

_ANY = [("", _("Any"))]


class _Choices(forms.Form):
    use_required_attribute = False

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        for field in self.fields.values():
            field.required = False

    def chosen(self) -> dict[str, Any]:
        self.is_valid()
        return {name: self.cleaned_data.get(name) for name in self.fields}

    def appearance(self) -> list[object]:
        """All that its rendered fields depend on, besides the language."""
        return [self.data.get(name) for name in self.fields]


def _region_exists(code: str) -> None:
    if code not in areas_by_code():
        raise ValidationError(_("No prefecture or municipality has this code."))


class ViewForm(_Choices):
    report = forms.IntegerField(label=_("Report"), min_value=1, max_value=10**6)
    region = forms.CharField(label=_("Area"))
    at = forms.CharField(label=_("Position"))
    find = forms.CharField(label=_("Municipality or postal code"), max_length=100)
    table = forms.ChoiceField(
        label=_("Table"), choices=[(name, name) for name in ("municipality", "prefecture")]
    )
    within = forms.CharField(label=_("Area"), max_length=2, validators=[_region_exists])
    sort = forms.ChoiceField(label=_("Order"), choices=sort_choices)
    all_rows = forms.BooleanField()

    def clean_region(self) -> Territory:
        try:
            return Territory.from_text(self.cleaned_data["region"] or settings.JRISQ_DEFAULT_REGION)
        except ValueError as error:
            raise ValidationError(str(error)) from None

    def clean_at(self) -> tuple[float, float] | None:
        if not self.cleaned_data["at"]:
            return None
        try:
            lat, lon = map(float, self.cleaned_data["at"].split(","))
        except ValueError:
            lat = lon = math.nan
        if not (abs(lat) <= 90 and math.isfinite(lon)):
            raise ValidationError(_("Give a latitude and a longitude, such as 37.4,136.9."))
        return lat, (lon + 180) % 360 - 180 if abs(
            lon
        ) > 180 else lon  # a map can be dragged around the world


class MapForm(ViewForm):
    """`region` is the reader's area, which all of the page follows. `pick` only opens a card."""

    pick = forms.CharField(label=_("Area"), validators=[_region_exists])
    circle = forms.CharField(label=_("Circle"))
    polygon = forms.CharField(label=_("Polygon"))

    def clean_circle(self) -> Circle | None:
        return Circle.from_text(text) if (text := self.cleaned_data["circle"]) else None

    def clean_polygon(self) -> Polygon | None:
        return Polygon.from_text(text) if (text := self.cleaned_data["polygon"]) else None


class EventSearchForm(_Choices):
    place = forms.CharField(label=_("Place"), max_length=100, widget=forms.SearchInput)
    min_magnitude = forms.FloatField(label=_("Magnitude from"), min_value=-2, max_value=10)
    max_magnitude = forms.FloatField(label=_("Magnitude to"), min_value=-2, max_value=10)
    since = forms.DateField(label=_("From (JST)"), widget=forms.DateInput({"type": "date"}))
    until = forms.DateField(label=_("To (JST)"), widget=forms.DateInput({"type": "date"}))
    min_intensity = forms.ChoiceField(
        label=_("Highest intensity"), choices=lambda: _ANY + threshold_choices()
    )
    min_stations = forms.IntegerField(label=_("Stations, at least"), min_value=0, max_value=10**6)
    kind = forms.ChoiceField(label=_("Kind"), choices=_ANY + Kind.choices)
    page = forms.IntegerField(label=_("Page"), min_value=1, max_value=10**6, widget=forms.HiddenInput)

    def clean(self) -> None:
        for name, time_of_day in (("since", time.min), ("until", time.max)):
            day = self.cleaned_data.get(name)
            if day and day.year not in values.YEARS:
                self.add_error(name, _("The year is out of range."))
            elif day:
                self.cleaned_data[name] = datetime.combine(day, time_of_day, JST)


class ArchiveSearchForm(EventSearchForm):
    year = forms.IntegerField(label=_("Year"), min_value=values.YEARS[0], max_value=values.YEARS[-1])
    sort = forms.ChoiceField(
        label=_("Order"), choices=[("", _("Latest first")), ("intensity", _("Strongest first"))]
    )
    kind = None
    min_stations = None
    field_order = ["place", "year", "min_intensity"]

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self.fields["place"].label = _("Epicentre's name, prefecture or municipality")
