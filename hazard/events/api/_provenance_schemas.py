"""What a report says of the data and the choices behind it, for the OpenAPI schema."""

from drf_spectacular.utils import extend_schema_field
from rest_framework.serializers import (
    CharField,
    ChoiceField,
    DictField,
    Field,
    FloatField,
    IntegerField,
    ListField,
    Serializer,
)

from hazard.inventory.models import Era, Provenance, Reliability, Structure

from ..estimation.conditions import INTERPOLATIONS


class DatasetLayer(Serializer):
    provenance = ChoiceField(Provenance.values)
    source = CharField()
    source_ja = CharField()
    land_shares = DictField(child=FloatField(), required=False, help_text="By provenance")


class Dataset(Serializer):
    version = IntegerField()
    name = CharField()
    layers = DictField(child=DatasetLayer(), help_text="By kind")


class FragilityCurve(Serializer):
    structure = ChoiceField(Structure.values)
    era = ChoiceField(Era.values)
    built = CharField()
    weight = FloatField(help_text="These years' share of the structure and era")
    measure = ChoiceField(["pgv", "intensity"])
    destroyed_lambda = FloatField()
    destroyed_zeta = FloatField()
    destroyed_reliability = ChoiceField(Reliability.values)
    damaged_lambda = FloatField()
    damaged_zeta = FloatField()
    damaged_reliability = ChoiceField(Reliability.values)
    source = CharField()


class FragilityMethod(Serializer):
    slug = CharField()
    name = CharField()
    name_ja = CharField()
    source = CharField()
    source_ja = CharField()
    curves = FragilityCurve(many=True)


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "integer", "nullable": True}]})
class _CodeOrCount(Field):
    pass


class Conditions(Serializer):
    interpolation = ChoiceField(INTERPOLATIONS)
    coast_km = FloatField()
    reach_km = FloatField()
    methods = FragilityMethod(many=True)
    station_terms = IntegerField(required=False, allow_null=True, help_text="Their version")
    felt_cells = ListField(
        child=ListField(child=FloatField(), min_length=3, max_length=3),
        required=False,
        help_text="Rows of latitude, longitude and intensity",
    )
    surveyed_damage = ListField(
        child=ListField(child=_CodeOrCount(), min_length=3, max_length=3),
        required=False,
        help_text="Rows of municipality, destroyed and partly destroyed",
    )
