"""Scenarios and predictions, for the OpenAPI schema. Tests hold the real answers to them."""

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

from hazard.events.models import Kind
from hazard.science.sloshing import CAUTIONS, VERDICTS

from ..models import Earthquake
from ._stock_schemas import Tank, TankFactorSummary, TankSite, TankZone

TankVerdictCounts = type("TankVerdictCounts", (Serializer,), {name: IntegerField() for name in VERDICTS})


class TankSource(Serializer):
    lat = FloatField()
    lon = FloatField()
    magnitude = FloatField()
    depth_km = FloatField(allow_null=True)


class TankSiteOutcome(TankSite):
    verdict = ChoiceField(VERDICTS, allow_null=True, help_text="Its worst tank's, or null with no tanks")
    distance_km = FloatField()
    zone = TankZone(allow_null=True, help_text="The one behind the peak")
    factor = TankFactorSummary(allow_null=True)
    peak_gal_s = FloatField()
    exceeds_regulation = BooleanField()
    cautions = ListField(child=ChoiceField(CAUTIONS))
    spectrum_gal_s = ListField(child=FloatField(), help_text="At periods_s")


class RankedTank(Tank):
    rank = IntegerField()
    verdict = ChoiceField(VERDICTS)
    period_s = FloatField(allow_null=True)
    spectrum_gal_s = FloatField(allow_null=True)
    wave_height_m = FloatField(allow_null=True)
    freeboard_m = FloatField(allow_null=True)
    safe_level_m = FloatField(allow_null=True)
    exceeds_regulation = BooleanField(allow_null=True)
    cautions = ListField(child=ChoiceField(CAUTIONS))


class _Summary(Serializer):
    earthquake = TankSource(allow_null=True, help_text="Null in an envelope")
    zone = TankZone(allow_null=True)
    is_generated = BooleanField(help_text="Of the tanks")
    zones_are_assumed = BooleanField()
    regulation_gal_s = FloatField()
    verdicts = TankVerdictCounts(help_text="Tanks by verdict")


class TankOutcome(_Summary):
    periods_s = ListField(child=FloatField())
    sites = TankSiteOutcome(many=True, help_text="The worst first")
    tanks = RankedTank(many=True)
    notices = ListField(child=CharField())
    cautions = DictField(child=CharField(), help_text="The sentence for each key that it holds")


class TankPlace(Serializer):
    name = CharField()
    name_ja = CharField()


class TankEarthquake(_Summary):
    id = IntegerField()
    kind = ChoiceField(Kind.values)
    status = ChoiceField(Earthquake.Status.values)
    event = IntegerField(allow_null=True, help_text="Null if it tripped no trigger")
    number = IntegerField(help_text="Of the prediction")
    created_at = DateTimeField()
    origin_time = DateTimeField()
    place = TankPlace()
    magnitude_is_assumed = BooleanField()
    is_over_8 = BooleanField(required=False, help_text="JMA says so in place of a magnitude")


class TankObservedBand(Serializer):
    band_s = IntegerField(help_text="The 3 s band runs from 3.0 to 3.8 s")
    observed_cm_s = FloatField(allow_null=True, help_text="Absolute velocity response, at 5 % damping")
    predicted_gal_s = FloatField(allow_null=True, help_text="The highest in the band")


class TankObservedSite(Serializer):
    site = CharField()
    station = CharField(help_text="JMA's nearest")
    name = CharField()
    distance_km = FloatField()
    is_roughly_placed = BooleanField()
    long_period_class = IntegerField()
    bands = TankObservedBand(many=True)


class TankObserved(Serializer):
    issued_at = DateTimeField()
    sites = TankObservedSite(many=True)


class TankPrediction(TankEarthquake, TankOutcome):
    observed = TankObserved(allow_null=True, help_text="JMA's long-period observations, as they are now")
