"""The shapes of the API's documents, for the OpenAPI schema. A test holds the real answers to them."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework.serializers import (
    BooleanField,
    CharField,
    ChoiceField,
    DateTimeField,
    DictField,
    FloatField,
    IntegerField,
    ListField,
    Serializer,
)

from hazard.science.casualties import ALERT_LEVELS

from ..estimation.conditions import INTERPOLATIONS
from ..models import Event, Kind
from . import _provenance_schemas


@extend_schema_field({"oneOf": [{"type": "number"}, {"type": "string"}]})
class _NumberOrText(CharField):
    pass


class Observation(Serializer):
    station = CharField()
    lat = FloatField(required=False, help_text="A known station needs no position")
    lon = FloatField(required=False)
    intensity = _NumberOrText(help_text="A decimal, as a number or a string, or a class such as 5- or 5弱")
    time = CharField(help_text="ISO 8601; JST where it has no offset")
    name = CharField(required=False)
    pgv = FloatField(required=False, help_text="cm/s")
    avs30 = FloatField(required=False, help_text="m/s")


class Rejection(Serializer):
    row = IntegerField()
    station = CharField(allow_blank=True)
    reason = CharField()
    name = CharField(allow_blank=True)
    lat = FloatField(allow_null=True)
    lon = FloatField(allow_null=True)
    intensity = FloatField(allow_null=True)


class AcceptedRow(Serializer):
    row = IntegerField()
    station = CharField()
    event = IntegerField(allow_null=True, help_text="Null until the trigger opens one")
    duplicate = BooleanField()
    flag = CharField(allow_null=True)


class Refusal(Serializer):
    detail = CharField()
    accepted = IntegerField()
    rejected = Rejection(many=True)


class Receipt(Serializer):
    batch = IntegerField(allow_null=True, help_text="Null when it held nothing new")
    kind = ChoiceField(Kind.values)
    events = ListField(child=IntegerField())
    accepted = IntegerField()
    duplicates = IntegerField()
    rejected = Rejection(many=True)
    accepted_rows = AcceptedRow(many=True)


class Damage(Serializer):
    destroyed = FloatField(allow_null=True)
    destroyed_ratio = FloatField(allow_null=True)
    partly_destroyed = FloatField(allow_null=True, help_text="Leaves out the destroyed")
    partly_destroyed_ratio = FloatField(allow_null=True)


class NoEstimate(Serializer):
    cells = IntegerField()
    people = IntegerField()


def _ends(**options: Any) -> ListField:
    return ListField(child=IntegerField(), min_length=2, max_length=2, **options)


class Ranges(Serializer):
    exposure = DictField(child=_ends())
    destroyed = _ends(allow_null=True)
    partly_destroyed = _ends(allow_null=True)
    deaths = _ends(allow_null=True, help_text="To an order of magnitude")


class Updated(Serializer):
    surveyed_municipalities = IntegerField()
    estimate = IntegerField()
    range = _ends()


class AfterSurvey(Serializer):
    destroyed = Updated(allow_null=True)
    partly_destroyed = Updated(allow_null=True)


class Figures(Serializer):
    ranges = Ranges(allow_null=True, required=False, help_text="90 %, in a refined report")
    after_survey = AfterSurvey(allow_null=True, required=False, help_text="Once surveyed damage is entered")
    max_estimated_intensity = FloatField(allow_null=True)
    exposure = DictField(child=IntegerField(allow_null=True), help_text="People at each class or above")
    cells = DictField(child=IntegerField(allow_null=True), help_text="Cells at each class or above")
    no_estimate = NoEstimate()
    buildings = FloatField(allow_null=True, help_text="On the cells that have an estimate")
    damage = DictField(child=Damage(), help_text="By method")


class Region(Serializer):
    code = CharField()
    name = CharField()
    name_en = CharField()


class RegionFigures(Region, Figures):
    pass


class Hypocentre(Serializer):
    time = DateTimeField()
    lat = FloatField(allow_null=True)
    lon = FloatField(allow_null=True)
    depth_km = FloatField(allow_null=True)
    magnitude = FloatField(allow_null=True)
    name = CharField(allow_blank=True)
    name_en = CharField(allow_blank=True)


class NamedStation(Serializer):
    station = CharField()
    name = CharField(allow_blank=True)


class NotReceived(NamedStation):
    lat = FloatField()
    lon = FloatField()
    at_least = CharField()


class Flagged(NamedStation):
    reason = CharField()


class Silent(NamedStation):
    lat = FloatField()
    lon = FloatField()
    intensity = FloatField()


class OutOfLine(Silent):
    precision = CharField()
    expected_intensity = FloatField()
    is_kept = BooleanField(help_text="It may be near the fault, and counts in full")


class StationCounts(Serializer):
    with_history = IntegerField(required=False)
    out_of_line = OutOfLine(many=True, required=False)
    silent = Silent(many=True, required=False, help_text="Known stations that sent nothing, as estimated")
    used = IntegerField()
    approximately_placed = IntegerField()
    pgv_in_conflict = IntegerField(help_text="Those whose PGV and intensity are over two units apart")
    rejected = Rejection(many=True)
    not_received = NotReceived(many=True)


class StationDetails(StationCounts):
    flagged = Flagged(many=True)


class ReportSummary(Figures):
    event = IntegerField()
    event_status = ChoiceField(Event.Status.values, help_text="As it is now; all else never changes")
    number = IntegerField(help_text="It rises within an event, and may have gaps")
    kind = ChoiceField(Kind.values)
    created_at = DateTimeField()
    origin_time = DateTimeField(allow_null=True)
    hypocentre = Hypocentre(allow_null=True)
    max_intensity = FloatField(allow_null=True, help_text="The highest observed")
    max_intensity_class = CharField(allow_null=True)
    strongest_in = Region(allow_null=True, help_text="The municipality with the highest estimate")
    population = ChoiceField(["day", "night"])
    recomputed = BooleanField(help_text="It was made after the event was final")
    interpolation = ChoiceField(INTERPOLATIONS, required=False)
    alert_level = ChoiceField(ALERT_LEVELS, allow_null=True, required=False)
    felt_cells = IntegerField(required=False, help_text="How many count in its map")
    stations = StationCounts()
    dataset = _provenance_schemas.Dataset()
    warnings = ListField(child=CharField())


class Report(ReportSummary):
    stations = StationDetails()
    conditions = _provenance_schemas.Conditions()
    prefectures = RegionFigures(many=True)


class Municipalities(Serializer):
    kind = ChoiceField(Kind.values)
    municipalities = RegionFigures(many=True)


class WardFigures(Figures):
    code = CharField()
    name = CharField()
    municipality = CharField()


class Wards(Serializer):
    kind = ChoiceField(Kind.values)
    wards = WardFigures(many=True)


class StationRow(NamedStation):
    lat = FloatField()
    lon = FloatField()
    intensity = FloatField()
    precision = ChoiceField(["measured", "class", "lower_bound"])
    position_source = ChoiceField(["given", "code", "name", "town", "municipality"])
    avs30_m_s = FloatField()
    avs30_source = ChoiceField(["station", "cell", "fallback"])
    bedrock_pgv_cm_s = FloatField(allow_null=True)
    term_log10 = FloatField(allow_null=True, required=False)
    expected_intensity = FloatField(required=False, help_text="From the other stations")
    out_of_line = ChoiceField(["kept", "set_aside"], allow_blank=True, required=False)
    flags = ListField(child=CharField())


class Stations(Serializer):
    kind = ChoiceField(Kind.values)
    stations = StationRow(many=True)


class Cell(Serializer):
    kind = ChoiceField(Kind.values)
    code = CharField()
    lat = FloatField()
    lon = FloatField()
    municipality = CharField()
    intensity = FloatField(allow_null=True)
    intensity_sd = FloatField(allow_null=True)
    pgv_cm_s = FloatField(allow_null=True)
    avs30_m_s = FloatField(allow_null=True)
    people = FloatField()
    buildings = FloatField()
    buildings_by_class = DictField(child=FloatField())
    damage = DictField(child=Damage())
    damage_by_structure = DictField(child=DictField(child=Damage()), help_text="By method, then structure")
