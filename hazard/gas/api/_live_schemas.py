"""Readings, incidents and reports, for the OpenAPI schema. Tests hold the real answers to them."""

from rest_framework.serializers import (
    BooleanField,
    CharField,
    ChoiceField,
    DateTimeField,
    FloatField,
    IntegerField,
    ListField,
    Serializer,
)

from hazard.events.api.schemas import Rejection
from hazard.events.models import Kind

from ..live import ADVICE
from ..models import Decision
from ._network_schemas import GasBlockHeading, GasFragility

_VALVES = ("open", "closed")
_REASONS = (
    "threshold", "liquefaction", "too_few", "silent", "estimate", "intensity", "earlier_stop", "below",
    "preliminary",
)  # fmt: skip


class GasReading(Serializer):
    regulator = CharField()
    si = FloatField(min_value=0, max_value=1000, help_text="cm/s")
    time = CharField(required=False, help_text="ISO 8601; JST where it has no offset. Default: the batch's")
    pga = FloatField(required=False, min_value=0, max_value=10_000, help_text="gal")
    liquefaction = BooleanField(required=False)
    valve = ChoiceField(_VALVES, required=False)
    pressure_kpa = FloatField(required=False, min_value=-100, max_value=10_000)
    pore_pressure_kpa = FloatField(required=False, min_value=-100, max_value=10_000)


class GasReceipt(Serializer):
    batch = IntegerField()
    incidents = ListField(child=IntegerField(), help_text="Those whose hours it falls in")
    is_duplicate = BooleanField()
    kind = ChoiceField(Kind.values)
    accepted = IntegerField()
    rejected = Rejection(many=True)
    warnings = ListField(child=CharField())


class GasLikelyCounts(Serializer):
    stop = IntegerField()
    review = IntegerField()


GasAdviceCounts = type("GasAdviceCounts", (Serializer,), {name: IntegerField() for name in ADVICE})
GasCustomers = type("GasCustomers", (Serializer,), {name: FloatField(allow_null=True) for name in ADVICE})


class GasIncident(Serializer):
    id = IntegerField()
    kind = ChoiceField(Kind.values)
    started_at = DateTimeField()
    event = IntegerField(allow_null=True, help_text="The one that shook the network most")
    latest_report = IntegerField(allow_null=True, help_text="Its number")
    advice = GasAdviceCounts(allow_null=True, help_text="Blocks by advice")
    is_generated = BooleanField(allow_null=True, help_text="Of the network")


class _Losses(Serializer):
    breaks = FloatField(allow_null=True, help_text="Of pipes. Null is unknown, here as everywhere")
    destroyed = FloatField(allow_null=True, help_text="Buildings")
    partly_destroyed = FloatField(allow_null=True)
    meters_tripped = FloatField(allow_null=True)


class _Figures(_Losses):
    regulators = IntegerField()
    sensors = IntegerField()
    heard = IntegerField(help_text="Regulators with a reading that is not stale")
    alarms = IntegerField(help_text="Of liquefaction")
    max_si_cm_s = FloatField(allow_null=True, help_text="The highest observed")


class _Totals(_Figures):
    advice = GasAdviceCounts(help_text="Blocks by advice")
    likely = GasLikelyCounts(help_text="Blocks that the estimate puts above their advice")
    customers = GasCustomers(help_text="By their block's advice")
    to_close = IntegerField(help_text="Valves not known to be closed, in blocks advised to stop")


class GasKBlock(_Totals):
    code = CharField()


class GasBlock(GasBlockHeading, _Figures):
    review_si_cm_s = FloatField()
    customers = FloatField(allow_null=True)
    max_estimated_si_cm_s = FloatField(allow_null=True)
    estimated_share = FloatField(help_text="Of its cells")
    advice = ChoiceField(ADVICE)
    reason = ChoiceField(_REASONS)
    likely = ChoiceField(ADVICE[:2], allow_null=True, help_text="What the estimate suggests, if it is worse")
    open = IntegerField(help_text="Valves")
    valve_unknown = IntegerField()


class GasHypocentre(Serializer):
    is_rough = BooleanField(help_text="Fitted to the sensors, and with no time or name")
    lat = FloatField()
    lon = FloatField()
    depth_km = FloatField(allow_null=True)
    magnitude = FloatField(allow_null=True)
    time = DateTimeField(required=False)
    name = CharField(required=False)
    name_en = CharField(required=False)
    is_over_8 = BooleanField(required=False)


class GasCellCounts(Serializer):
    from_sensors = IntegerField()
    from_intensity = IntegerField()
    no_estimate = IntegerField()


class GasReport(_Totals):
    incident = IntegerField()
    kind = ChoiceField(Kind.values)
    number = IntegerField()
    created_at = DateTimeField()
    is_generated = BooleanField(help_text="Of the network")
    is_first_estimate = BooleanField(help_text="No sensor counts in it yet")
    is_preliminary = BooleanField(required=False, help_text="Its intensity report is from JMA's areas")
    hypocentre = GasHypocentre(allow_null=True)
    cells = GasCellCounts()
    k_blocks = GasKBlock(many=True)
    blocks = GasBlock(many=True, help_text="The most urgent first")
    fragility = GasFragility()


class GasRegulator(Serializer):
    code = CharField()
    name = CharField()
    block = CharField()
    lat = FloatField()
    lon = FloatField()
    trip_si_cm_s = FloatField()
    has_sensor = BooleanField()
    has_remote = BooleanField()
    si_cm_s = FloatField(allow_null=True, help_text="The highest that it sent")
    pga_gal = FloatField(allow_null=True)
    liquefaction = BooleanField(allow_null=True)
    valve = ChoiceField(_VALVES, allow_null=True)
    pressure_kpa = FloatField(allow_null=True)
    pore_pressure_kpa = FloatField(allow_null=True)
    time = DateTimeField(allow_null=True)
    is_stale = BooleanField(help_text="It has told of no shaking since the strongest shock")
    intensity_si_cm_s = FloatField(allow_null=True, help_text="From the intensity report")
    estimated_si_cm_s = FloatField(allow_null=True)


class GasRegulators(GasIncident):
    number = IntegerField()
    regulators = GasRegulator(many=True, help_text="The hardest shaken first")


class GasCell(_Losses):
    block = CharField()
    amplification = FloatField()
    geology = CharField(allow_null=True)
    si_cm_s = FloatField(allow_null=True)


class GasReportCell(GasIncident):
    number = IntegerField()
    cell = GasCell()


class GasDecision(Serializer):
    decided_at = DateTimeField()
    report = IntegerField(help_text="The number of the one that its maker was looking at")
    decided_by = CharField()
    block = CharField()
    advice = ChoiceField(ADVICE)
    action = ChoiceField(Decision.Action.values)
    note = CharField()


class GasDecisions(GasIncident):
    decisions = GasDecision(many=True, help_text="The latest first")
