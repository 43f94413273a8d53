"""Risk maps, for the OpenAPI schema. Tests hold the real answers to them."""

from drf_spectacular.utils import extend_schema_serializer
from rest_framework.serializers import (
    BooleanField,
    CharField,
    FloatField,
    IntegerField,
    ListField,
    ModelSerializer,
    Serializer,
)

from hazard.science.long_term import MODELS

from ..models import UnitCosts
from ..risk import MEASURES
from ._network_schemas import GasBlockHeading, GasFragility


class GasRiskHeading(Serializer):
    id = IntegerField()
    start_year = IntegerField()
    period_years = IntegerField()
    progress = IntegerField(min_value=0, max_value=100, help_text="In per cent")
    error = CharField(allow_null=True)


@extend_schema_serializer(many=False)
class GasRiskMaps(Serializer):
    results = GasRiskHeading(many=True, help_text="The latest first")


class GasMeasure(Serializer):
    cost_yen = IntegerField()
    benefit_yen = IntegerField()
    effectiveness = FloatField(allow_null=True, help_text="Benefit over cost")


GasMeasures = type("GasMeasures", (Serializer,), {name: GasMeasure() for name in MEASURES})


class GasLoss(Serializer):
    direct_yen = IntegerField()
    indirect_yen = IntegerField()
    measures = GasMeasures()


class GasCosts(ModelSerializer):
    are_placeholders = BooleanField()

    class Meta:
        model, exclude = UnitCosts, ["id"]


class GasRiskBlock(GasBlockHeading):
    regulators = IntegerField()
    with_sensor = IntegerField()
    with_remote = IntegerField()
    customers = IntegerField(allow_null=True)
    stop_probability = FloatField(help_text="Within the period")
    breaks = FloatField(allow_null=True, help_text="Expected within the period")
    breaks_when_tripped = FloatField(allow_null=True)
    breaks_when_stopped = FloatField(allow_null=True)
    breaks_if_replaced = FloatField(allow_null=True)
    replaceable_km = FloatField(allow_null=True)
    loss = GasLoss(allow_null=True, help_text="Null without both pipes and customers")


class GasRiskMap(GasRiskHeading):
    """It has only the required fields until it is ready."""

    is_generated = BooleanField(required=False, help_text="Of the network")
    breaks = FloatField(required=False, allow_null=True)
    loss = GasLoss(required=False, allow_null=True)
    costs = GasCosts(required=False, help_text="Today's")
    fragility = GasFragility(required=False)
    blocks = GasRiskBlock(required=False, many=True)


GasShares = type("GasShares", (Serializer,), {name: ListField(child=FloatField()) for name in MODELS})


class GasHazardCurve(Serializer):
    probability = ListField(child=FloatField(), help_text="Of exceeding each of si_cm_s within the period")
    shares = GasShares(help_text="Each kind of source's part of the rate")


class GasRiskCell(GasRiskHeading):
    is_generated = BooleanField(help_text="Of the network")
    breaks = FloatField(allow_null=True)
    si_cm_s = ListField(child=FloatField())
    amplification = FloatField()
    bedrock = GasHazardCurve()
    surface = GasHazardCurve()
