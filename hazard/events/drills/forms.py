"""A scenario as parameters, which a page's address, the API and the admin's drills all take."""

from dataclasses import replace
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from hazard.formats import values
from hazard.formats.faults import DEEPEST_KM, MAGNITUDES, is_possible, plane_rupture
from hazard.runtime.inputs import faults_in
from hazard.science.geometry import distance_km
from hazard.science.long_term import Plane
from hazard.science.rupture import Rupture, likely_type, mw_from_area

from ..estimation.scenarios import DEFAULT_HOUR, EQUATIONS, FaultScenario, today_at
from ..models import Drill
from .faults import find_fault, listed_faults

_MOST_CORNERS, _SHORTEST_KM = 20, 0.1
_DEFAULTS = {"depth_km": 10, "dip": 90, "top_km": 2, "bottom_km": 18, "equation": "morikawa-fujiwara"}
_OF_A_HYPOCENTRE, _OF_A_TRACE = ("lat", "lon", "depth_km"), ("trace", "dip", "top_km", "bottom_km")


def _number(label: Any, lowest: float, highest: float, placeholder: Any = "") -> forms.FloatField:
    widget = forms.NumberInput({"placeholder": placeholder})
    return forms.FloatField(label=label, min_value=lowest, max_value=highest, required=False, widget=widget)


def _fault_choices() -> list[tuple[str, Any]]:
    groups = [
        (group, [(each.code, f"{each.name or each.code} Mw{each.mw:.1f}") for each in faults])
        for group, faults in groupby(listed_faults(), lambda each: each.group)
    ]
    return [("", _("None: place or draw a source")), *groups]


class SourceForm(forms.Form):
    """The source is the named fault, or else the drawn trace, or else the hypocentre. It gives `rupture`."""

    use_required_attribute = False

    fault = forms.CharField(
        label=pgettext_lazy("of the earth", "Fault"),
        required=False,
        widget=forms.Select(choices=_fault_choices),
    )
    lat = _number(_("Latitude"), *values.LAT_RANGE)
    lon = _number(_("Longitude"), *values.LON_RANGE)
    depth_km = _number(_("Depth (km)"), 0, DEEPEST_KM, _DEFAULTS["depth_km"])
    trace = forms.CharField(
        label=_("Top edge"),
        required=False,
        max_length=500,
        widget=forms.TextInput({"placeholder": "lat,lon,lat,lon"}),
    )
    dip = _number(_("Dip (°)"), 1, 179, _DEFAULTS["dip"])
    top_km = _number(_("Top (km)"), 0, DEEPEST_KM, _DEFAULTS["top_km"])
    bottom_km = _number(_("Bottom (km)"), 0, DEEPEST_KM, _DEFAULTS["bottom_km"])
    magnitude = _number(_("Magnitude (Mw)"), *MAGNITUDES)
    source_type = forms.ChoiceField(
        label=_("Type"), required=False, choices=[("", _("Automatic")), *Drill.SourceType.choices]
    )
    equation = forms.ChoiceField(label=_("Attenuation equation"), required=False, choices=EQUATIONS)

    def clean_trace(self) -> list[tuple[float, float]]:
        if not (text := values.plain(self.cleaned_data["trace"])):
            return []
        numbers = text.split(",")
        try:
            corners = [values.position(*pair) for pair in zip(numbers[::2], numbers[1::2], strict=True)]
        except ValueError:
            corners = []
        if not 2 <= len(corners) <= _MOST_CORNERS:
            message = _("Give the latitude and the longitude of 2 to %(most)d points in or around Japan.")
            raise ValidationError(message % {"most": _MOST_CORNERS})
        if any(distance_km(*start, *end) < _SHORTEST_KM for start, end in pairwise(corners)):
            raise ValidationError(_("Two of its points are in the same place."))
        return corners

    def clean(self) -> None:
        super().clean()
        if self.errors:
            return
        given = self.cleaned_data
        given |= {name: usual for name, usual in _DEFAULTS.items() if given[name] in (None, "")}
        rupture = self._named() if given["fault"] else self._drawn() if given["trace"] else self._placed()
        self.rupture = replace(rupture, source_type=given["source_type"]) if given["source_type"] else rupture

    def _named(self) -> Rupture:
        if not (rupture := find_fault(self.cleaned_data["fault"])):
            raise ValidationError({"fault": _("There is no such fault. It may have been deleted.")})
        if not (mw := self.cleaned_data["magnitude"]):
            return rupture
        _require_possible(rupture.planes, mw)
        return replace(rupture, mw=mw)

    def _drawn(self) -> Rupture:
        given = self.cleaned_data
        if given["bottom_km"] <= given["top_km"]:
            raise ValidationError({"bottom_km": _("The bottom must be deeper than the top.")})
        shape = given["dip"], given["top_km"], given["bottom_km"]
        planes = tuple(Plane.under(start, end, *shape) for start, end in pairwise(given["trace"]))
        mw = given["magnitude"] or mw_from_area(planes)
        _require_possible(planes, mw)
        return plane_rupture(planes, mw)

    def _placed(self) -> Rupture:
        given = self.cleaned_data
        if missing := [name for name in ("lat", "lon", "magnitude") if given[name] is None]:
            raise ValidationError({name: self.fields[name].error_messages["required"] for name in missing})
        hypocentre = given["lat"], given["lon"], given["depth_km"]
        return Rupture(
            given["magnitude"], likely_type(given["magnitude"], given["depth_km"]), hypocentre=hypocentre
        )


def _require_possible(planes: tuple[Plane, ...], mw: float) -> None:
    if planes and not is_possible(planes, mw):
        message = _(
            "A fault %(length).0f km long and %(width).0f km wide cannot make an earthquake of Mw %(mw).1f."
        )
        size = {
            "length": sum(each.length_km for each in planes),
            "width": max(each.width_km for each in planes),
        }
        raise ValidationError(message % (size | {"mw": mw}))


class ScenarioForm(SourceForm):
    hour = forms.TypedChoiceField(
        label=_("Time of day"),
        required=False,
        coerce=int,
        empty_value=DEFAULT_HOUR,
        choices=[(hour, f"{hour}:00") for hour in range(24)],
    )
    retrofit = forms.IntegerField(
        label=_("Retrofitted (%)"),
        required=False,
        min_value=0,
        max_value=100,
        widget=forms.NumberInput({"placeholder": 0, "title": _("The share of the houses built before 1981")}),
    )

    @cached_property
    def scenario(self) -> FaultScenario:
        given = self.cleaned_data
        return FaultScenario(
            self.rupture, today_at(given["hour"]), given["equation"], (given["retrofit"] or 0) / 100
        )

    def query(self, **changes: object) -> str:
        """The parameters that count, always in the same order. It names the scenario in addresses."""
        given = self.cleaned_data | changes
        source = ("fault",) if given["fault"] else _OF_A_TRACE if given["trace"] else _OF_A_HYPOCENTRE
        given["trace"] = ",".join(f"{number:.8g}" for corner in given["trace"] for number in corner)
        given["retrofit"] = given["retrofit"] or None
        names = (*source, "magnitude", "source_type", "equation", "hour", "retrofit")
        kept = {name: given[name] for name in names if given[name] not in (None, "", _DEFAULTS.get(name))}
        return urlencode(
            {name: f"{v:.8g}" if isinstance(v, float) else v for name, v in kept.items()}, safe=","
        )

    def problems(self) -> list[str]:
        return [*self.non_field_errors(), *faults_in(self)]


def start_field() -> forms.DateTimeField:
    """When a drill is to begin."""
    return forms.DateTimeField(
        label=_("Start (JST)"),
        required=False,
        help_text=_("Leave it blank to start now."),
        widget=forms.DateTimeInput({"type": "datetime-local"}),
    )
