"""What reports and risk maps both say of the network, for the OpenAPI schema."""

from rest_framework.serializers import CharField, ChoiceField, FloatField, ListField, Serializer

from hazard.inventory.models import Reliability

from ..models import Factor

_RELIABILITIES = (*Reliability.values, "assumed")


class GasBlockHeading(Serializer):
    code = CharField()
    name = CharField()
    k_block = CharField()
    municipality = CharField(help_text="The code of the one that has most of it, or blank")
    frame = ListField(child=FloatField(), min_length=4, max_length=4, help_text="South, west, north, east")
    stop_si_cm_s = FloatField()


class GasFactor(Serializer):
    kind = ChoiceField(Factor.Kind.values)
    key = CharField()
    name_ja = CharField()
    value = FloatField()
    reliability = ChoiceField(_RELIABILITIES)


class GasFragility(Serializer):
    """Breaks per km are scale x (PGV - onset) ^ exponent, times the factors."""

    scale_per_km = FloatField()
    from_pgv_cm_s = FloatField()
    exponent = FloatField()
    reliability = ChoiceField(_RELIABILITIES)
    source = CharField()
    factors = GasFactor(many=True)
