"""Sites, tanks, zones and R(T), for the OpenAPI schema. Tests hold the real answers to them."""

from drf_spectacular.utils import extend_schema_field
from rest_framework.serializers import (
    BooleanField,
    CharField,
    ChoiceField,
    DateTimeField,
    Field,
    FloatField,
    IntegerField,
    ListField,
    Serializer,
)

from hazard.events.api.schemas import Rejection
from hazard.science.sloshing import ROOFS, ZONE_KINDS

_POSITION = {"type": "array", "items": {"type": "number"}, "minItems": 2, "description": "Longitude first"}
_POLYGON = {"type": "array", "items": {"type": "array", "items": _POSITION, "minItems": 4}}


class TankLoaded(Serializer):
    accepted = IntegerField()
    warnings = ListField(child=CharField())
    rejected = Rejection(many=True, help_text="Of levels only: in other files, one bad row refuses all")


class TankSiteRow(Serializer):
    site = CharField()
    lat = FloatField()
    lon = FloatField()
    name = CharField(required=False)
    name_ja = CharField(required=False)
    source = CharField(required=False, help_text="Of the position")


class TankSite(TankSiteRow):
    name = CharField()
    name_ja = CharField()
    source = CharField(help_text="Of the position")


class TankSites(Serializer):
    sites = TankSite(many=True)


class TankRow(Serializer):
    site = CharField()
    tank = CharField()
    diameter_m = FloatField(min_value=1, max_value=150)
    shell_height_m = FloatField(min_value=1, max_value=60)
    level_m = FloatField(required=False, allow_null=True, min_value=0, max_value=60)
    roof = ChoiceField(ROOFS, required=False)
    name = CharField(required=False)
    is_generated = BooleanField(required=False)


class Tank(TankRow):
    level_m = FloatField(allow_null=True)
    level_at = DateTimeField(allow_null=True, help_text="When a gauge measured it")
    roof = ChoiceField(ROOFS)
    name = CharField()
    is_generated = BooleanField()


class Tanks(Serializer):
    tanks = Tank(many=True)


class TankLevelRow(Serializer):
    site = CharField()
    tank = CharField()
    level_m = FloatField(min_value=0, max_value=60)
    time = CharField(required=False, help_text="ISO 8601; JST where it has no offset. Default: now")


class TankZone(Serializer):
    zone = CharField()
    kind = ChoiceField(ZONE_KINDS)
    max_magnitude = FloatField(min_value=5, max_value=9.5)
    name = CharField(required=False)
    name_ja = CharField(required=False)
    source = CharField(required=False)


def _geometry(name: str, coordinates: dict) -> dict:
    properties = {"type": {"type": "string", "enum": [name]}, "coordinates": coordinates}
    return {"type": "object", "title": name, "properties": properties, "required": list(properties)}


@extend_schema_field(
    {
        "oneOf": [
            _geometry("Polygon", _POLYGON),
            _geometry("MultiPolygon", {"type": "array", "items": _POLYGON}),
        ]
    }
)
class _Boundary(Field):
    pass


class TankZoneFeature(Serializer):
    type = ChoiceField(["Feature"])
    properties = TankZone()
    geometry = _Boundary()


class TankZones(Serializer):
    type = ChoiceField(["FeatureCollection"])
    features = TankZoneFeature(many=True, help_text="Where they overlap, the first stands")


class TankFactorRow(Serializer):
    site = CharField()
    zone = CharField()
    period_s = FloatField(min_value=0.1, max_value=100, help_text="A site and a zone need two or more")
    factor = FloatField(min_value=0.001, max_value=100)
    records = IntegerField(required=False, min_value=1, max_value=100_000)
    scatter_log10 = FloatField(required=False, min_value=0, max_value=3)


class TankFactorSummary(Serializer):
    records = IntegerField(allow_null=True)
    peak = FloatField()
    peak_period_s = FloatField()
    mean_scatter_log10 = FloatField(allow_null=True)


class TankFactor(TankFactorSummary):
    site = CharField()
    zone = CharField()
    is_learned = BooleanField()
    periods_s = ListField(child=FloatField())
    factors = ListField(child=FloatField())
    scatter_log10 = ListField(child=FloatField(), allow_null=True)


class TankFactors(Serializer):
    factors = TankFactor(many=True)
