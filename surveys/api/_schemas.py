"""The shapes of the API's documents, for the OpenAPI schema. A test holds the real answers to them."""

from drf_spectacular.utils import extend_schema_field
from rest_framework.serializers import (
    BooleanField,
    CharField,
    ChoiceField,
    DateTimeField,
    DictField,
    Field,
    FloatField,
    IntegerField,
    RegexField,
    Serializer,
)

from hazard.events.models import Event, Kind
from hazard.science.scale import CLASSES

from ..levels import LEVELS
from ..limits import LONGEST_COMMENT, RESPONDENT
from ..models import DAMAGE_NAMES, Branch, Response


class _Worded(Serializer):
    key = CharField()
    text = CharField()
    text_ja = CharField()


class Choice(_Worded):
    lowest = CharField(allow_blank=True, help_text="The lowest class that it allows")
    highest = CharField(allow_blank=True)
    damage = IntegerField(allow_null=True, help_text="0 none, 1 light, 2 moderate, 3 severe")


class Question(_Worded):
    branch = CharField(allow_blank=True, help_text="indoors or outdoors; blank where it is asked of all")
    is_multiple = BooleanField()
    is_required = BooleanField()
    choices = Choice(many=True)


class Questionnaire(Serializer):
    version = IntegerField()
    questions = Question(many=True)


_SCALAR = [{"type": "string", "nullable": True}, {"type": "number"}]


@extend_schema_field({"anyOf": _SCALAR})
class _Scalar(Field):
    """A number may come as text, and null or a blank stands for a field left out."""


@extend_schema_field({"anyOf": [*_SCALAR, {"type": "array", "items": {"anyOf": _SCALAR}}]})
class _Chosen(Field):
    pass


class Submission(Serializer):
    respondent = RegexField(f"^{RESPONDENT.pattern}$", help_text="Random, and the same for one person")
    where = ChoiceField(Branch.values)
    answers = DictField(child=_Chosen(), help_text="Choice keys by question key. One needs no list")
    version = _Scalar(required=False, help_text="Of the questions that were shown. Default: the latest")
    place = _Scalar(required=False, help_text="A postal code or an address, in place of lat and lon")
    lat = _Scalar(required=False)
    lon = _Scalar(required=False)
    accuracy_m = _Scalar(required=False, help_text="Of coordinates. Default: 1000")
    located_by = CharField(required=False, allow_null=True, help_text="Of coordinates: gps or pin")
    comment = CharField(required=False, allow_null=True, allow_blank=True, max_length=LONGEST_COMMENT)


class DatedSubmission(Submission):
    felt_at = CharField(help_text="ISO 8601; JST where it has no offset")


class ResponseReceipt(Serializer):
    receipt = CharField(help_text="Reads this receipt again")
    event = IntegerField(allow_null=True, help_text="Null until it is matched")
    kind = ChoiceField(Kind.values, allow_null=True)
    intensity = FloatField()
    intensity_class = ChoiceField(CLASSES)
    lowest_class = ChoiceField(CLASSES)
    highest_class = ChoiceField(CLASSES)
    estimated_class = ChoiceField(CLASSES, allow_null=True)
    municipality = CharField()
    located_by = ChoiceField(Response.LocatedBy.values)
    accuracy_m = FloatField()


class ResponseRefusal(Serializer):
    detail = CharField()
    faults = DictField(child=CharField(), required=False)


class DamageItem(_Worded):
    damage = ChoiceField(DAMAGE_NAMES)
    responses = IntegerField()


class FeltArea(Serializer):
    code = CharField(help_text="The JIS code of the mesh or the municipality")
    lat = FloatField(allow_null=True, help_text="The middle of a cell")
    lon = FloatField(allow_null=True)
    responses = IntegerField()
    intensity = FloatField(help_text="The median")
    intensity_class = ChoiceField(CLASSES)
    is_lower_bound = BooleanField(help_text="Most responses say only that it was at least this")
    lower_quartile = FloatField()
    upper_quartile = FloatField()
    estimated = FloatField(allow_null=True, help_text="The latest report's mean over the responses' places")
    damage_responses = IntegerField(help_text="Those that said anything about damage")
    damage = ChoiceField(DAMAGE_NAMES, allow_null=True)
    damage_items = DamageItem(many=True)


class FeltFilter(Serializer):
    level = ChoiceField(list(LEVELS), default="10km")


class Felt(Serializer):
    event = IntegerField()
    kind = ChoiceField(Kind.values)
    event_status = ChoiceField(Event.Status.values)
    is_open = BooleanField()
    closes_at = DateTimeField()
    counted = IntegerField()
    left_out = IntegerField()
    generated = IntegerField(help_text="Of those counted")
    level = ChoiceField(list(LEVELS))
    areas = FeltArea(many=True)
