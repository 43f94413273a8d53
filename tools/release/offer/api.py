"""Describes the API from its OpenAPI schema: each field by its operation and its JSON path."""

import re
from collections.abc import Iterator
from typing import Any

from .listing import (
    Listing,
    Traits,
    changed_traits,
    find_breaks,
    lost_members,
    narrowed_input,
    new_demands,
    stated,
)

_Schema = dict[str, Any]


def describe_api(document: _Schema) -> Listing:
    """A request's field may be `required`. An answer's field may be `always` there."""
    components = document.get("components", {}).get("schemas", {})
    listing: Listing = {f"component {name}": {} for name in components}
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            name = f"{method.upper()} {path}"
            listing[name] = {"id": operation["operationId"]}
            for parameter in operation.get("parameters", []):
                key = f"{name} {parameter['in']}:{parameter['name']}"
                listing |= _fields(key, [parameter["schema"]], components, parameter.get("required", False))
            body = operation.get("requestBody", {})
            for media_type, content in body.get("content", {}).items():
                key = f"{name} body:{media_type}:$"
                listing |= _fields(key, [content.get("schema", {})], components, body.get("required", False))
            for status, response in operation["responses"].items():
                listing[f"{name} {status}"] = {}
                for media_type, content in response.get("content", {}).items():
                    root = "$" if media_type == "application/json" else f"{media_type}:$"
                    listing |= _answer_fields(
                        f"{name} {status} {root}", content.get("schema", {}), components
                    )
    return listing


def api_breaks(released: Listing, today: Listing) -> list[str]:
    requests = {name: traits for name, traits in released.items() if _is_sent(name)}
    others = {name: traits for name, traits in released.items() if name not in requests}
    return [
        *find_breaks(requests, today, _request_changes),
        *find_breaks(others, today, _answer_changes),
        *new_demands(released, today, _owner_of),
    ]


def _is_sent(name: str) -> bool:
    return bool(re.match(r"\S+ \S+ [a-z]+:", name))


def _owner_of(name: str) -> str:
    """The object that holds a field, or else the operation."""
    operation, _, field = name.rpartition(" ")
    return name.rpartition(".")[0] if "." in field.partition("$")[2] else operation


def _request_changes(released: Traits, today: Traits) -> Iterator[str]:
    yield from changed_traits(released, today, ["type", "format", "nullable"])
    yield from narrowed_input(released, today)


def _answer_changes(released: Traits, today: Traits) -> Iterator[str]:
    yield from changed_traits(released, today, ["id", "type", "format", "nullable"])
    yield from lost_members(released, today, "choices")
    if released.get("always") and not today.get("always"):
        yield "it may now be absent"


def _answer_fields(name: str, schema: _Schema, components: _Schema) -> Listing:
    fields = _fields(name, [schema], components, is_required=False)
    for traits in fields.values():
        if traits.pop("required", False):
            traits["always"] = True
    return fields


def _fields(name: str, schemas: list[_Schema], components: _Schema, is_required: bool) -> Listing:
    """Describes a value that fits any of the schemas, and all that it holds."""
    forms = [form for schema in schemas for form in _forms(schema, components)]
    choices = {choice for form in forms for choice in form.get("enum", [])}
    traits = stated(
        type="|".join(sorted({form["type"] for form in forms if "type" in form})) or None,
        format="|".join(sorted({form["format"] for form in forms if "format" in form})) or None,
        nullable=None in choices or any(form.get("nullable") for form in forms),
        choices=sorted(choices - {None}, key=str) or None,
        default=next((form["default"] for form in forms if "default" in form), None),
        required=is_required,
    )
    listing = {name: traits}
    objects = [form for form in forms if "properties" in form]
    for key in {key for form in objects for key in form["properties"]}:
        own = [form["properties"][key] for form in objects if key in form["properties"]]
        is_in_all = all(key in form.get("required", []) for form in objects)
        listing |= _fields(f"{name}.{key}", own, components, is_in_all)
    for keyword, suffix in (("items", "[]"), ("additionalProperties", ".*")):
        if members := [form[keyword] for form in forms if isinstance(form.get(keyword), dict)]:
            listing |= _fields(name + suffix, members, components, is_required=False)
    return listing


def _forms(schema: _Schema, components: _Schema) -> list[_Schema]:
    """Gives a schema's alternatives, with its references followed and its `allOf` merged."""
    parts = list(schema.get("allOf", []))
    if "$ref" in schema:
        parts.append(components[schema["$ref"].rpartition("/")[2]])
    choices_by_part = [_forms(part, components) for part in parts]
    if alternatives := schema.get("oneOf") or schema.get("anyOf"):
        choices_by_part.append([form for each in alternatives for form in _forms(each, components)])
    forms = [schema]
    for choices in choices_by_part:
        forms = [_merged(choice, form) for form in forms for choice in choices]
    return forms


def _merged(first: _Schema, second: _Schema) -> _Schema:
    merged = first | second
    merged["required"] = [*first.get("required", []), *second.get("required", [])]
    if "properties" in merged:
        merged["properties"] = first.get("properties", {}) | second.get("properties", {})
    return merged
