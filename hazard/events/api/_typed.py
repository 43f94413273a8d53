"""Makes the schema's serializers from typed dictionaries, so that a document's shape is stated once."""

from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NotRequired, Union, get_args, get_origin, get_type_hints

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
    ListField,
    Serializer,
)

from hazard.runtime.shapes import Iso8601, Length, OneOf

_NUMBERS = {bool: BooleanField, int: IntegerField, float: FloatField}
_serializers: dict[type, type[Serializer]] = {}


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "integer", "nullable": True}]})
class _CodeOrCount(Field):
    pass


def serializer_of(shape: type, *bases: type[Serializer], name: str = "", **more: Field) -> type[Serializer]:
    """The serializer of a typed dictionary. Those of the dictionaries inside it must have been made first.

    `name` is its name in the schema, if not the dictionary's own. A field in `more` outranks one in `bases`,
    which outranks the dictionary's.
    """
    hints = get_type_hints(shape, include_extras=True)
    inherited = {key for base in bases for key in base._declared_fields}
    fields = {key: _field_of(hint) for key, hint in hints.items() if key not in inherited | more.keys()}
    made = type(
        name or shape.__name__,
        bases or (Serializer,),
        {"__module__": f"{__package__}.schemas", **fields, **more},
    )
    _serializers[shape] = made
    return made


def _field_of(hint: Any, **options: Any) -> Field:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is NotRequired:
        return _field_of(arguments[0], required=False, **options)
    if origin is Annotated:
        for mark in arguments[1:]:
            options |= _options_of(mark)
        return _field_of(arguments[0], **options)
    if hint == str | int | None:
        return _CodeOrCount(**options)
    if origin in (Union, UnionType):
        (known,) = set(arguments) - {NoneType}
        return _field_of(known, allow_null=True, **options)
    if origin is Literal:
        return ChoiceField(list(filter(None, arguments)), allow_blank="" in arguments, **options)
    if origin is list and arguments[0] in _serializers:
        return _serializers[arguments[0]](many=True, **options)
    if origin in (list, dict):
        return (ListField if origin is list else DictField)(child=_field_of(arguments[-1]), **options)
    if hint is str:
        return _text_field(**options)
    return (_NUMBERS.get(hint) or _serializers[hint])(**options)


def _options_of(mark: object) -> dict[str, Any]:
    match mark:
        case str():
            return {"help_text": mark}
        case OneOf():
            return {"choices": mark.choices}
        case Length():
            return {"min_length": mark.items, "max_length": mark.items}
        case Iso8601():
            return {"is_time": True}
    raise TypeError(f"{mark!r} is no mark of hazard.runtime.shapes")


def _text_field(*, is_time: bool = False, **options: Any) -> Field:
    if is_time:
        return DateTimeField(**options)
    return ChoiceField(**options) if "choices" in options else CharField(allow_blank=True, **options)
