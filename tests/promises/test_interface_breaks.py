"""The comparisons of flags, routes, API fields, settings, tasks and migrations tell breaks from additions."""

from argparse import ArgumentParser

import pytest
from django.urls import URLResolver, include, path, re_path
from django.urls.resolvers import RegexPattern

from tools.release.corrections import without_corrections
from tools.release.offer.api import describe_api
from tools.release.offer.commands import describe_parser
from tools.release.offer.routes import describe_addresses, sample_addresses
from tools.release.offer.sections import SECTIONS


def command(arguments):
    parser = ArgumentParser()
    action = parser.add_subparsers(dest="action").add_parser("run")
    for name, options in arguments.items():
        action.add_argument(name, **options)
    return describe_parser("tool", parser)


@pytest.mark.parametrize(
    ("released", "today", "message"),
    [
        ({"--a": {}}, {"--b": {}}, "--a: it is gone"),
        ({"--a": {"default": 1}}, {"--a": {"default": 2}}, "--a: default was 1, and is 2"),
        ({"--a": {"choices": "xy"}}, {"--a": {"choices": "x"}}, "--a: 'y' is gone from its choices"),
        ({"--a": {}}, {"--a": {"choices": "x"}}, "--a: it is newly limited to a list of choices"),
        ({"--a": {}}, {"--a": {"required": True}}, "--a: it is newly required"),
        ({"--a": {}}, {"--a": {"action": "store_true"}}, "--a: nargs was None, and is 0"),
        ({"--a": {"action": "append"}}, {"--a": {}}, "--a: it can no longer be repeated"),
        ({}, {"--a": {"required": True}}, "--a: it is new and required"),
        ({"a": {}}, {"a": {}, "b": {}}, "<2>: it is new and required"),
        ({"a": {}, "b": {}}, {"b": {}, "a": {}}, "<1>: dest was 'a', and is 'b'"),
        ({"a": {"nargs": "+"}}, {"a": {}}, "<1>: nargs was '+', and is None"),
    ],
)
def test_a_break_in_a_command_is_named(released, today, message):
    assert f"tool run {message}" in SECTIONS["commands"](command(released), command(today))


def test_a_lost_action_is_named():
    assert "tool run: it is gone" in SECTIONS["commands"](
        command({}), describe_parser("tool", ArgumentParser())
    )


def test_a_command_may_grow():
    released = {"file": {}, "--kind": {"choices": "x"}}
    today = {"file": {"nargs": "*"}, "--kind": {"choices": "xy", "help": "Other words"}, "--new": {}}
    new_command = {"other": {}, "other <1>": {"required": True}}
    assert SECTIONS["commands"](command(released), command(today) | new_command) == []


def view(request): ...


def route_breaks(released, today):
    old, new = (
        URLResolver(RegexPattern("^/"), [path("events/<int:id>/", include((routes, "site")))])
        for routes in (released, today)
    )
    listed = describe_addresses(old, sample_addresses(old))
    return SECTIONS["routes"](listed, describe_addresses(new, listed))


MAP = path("map/<slug:layer>/", view, name="map")


@pytest.mark.parametrize(
    ("today", "message"),
    [
        ([], "it is gone"),
        ([path("map/<int:layer>/", view, name="map")], "it is gone"),
        ([path("map/<slug:layer>/", view, name="chart")], "name was 'site:map', and is 'site:chart'"),
        ([path("<path:layer>", view, name="all"), MAP], "name was 'site:map', and is 'site:all'"),
        (
            [path("map/<slug:kind>/", view, name="map")],
            "arguments was ['id', 'layer'], and is ['id', 'kind']",
        ),
    ],
)
def test_a_break_in_a_route_is_named(today, message):
    assert route_breaks([MAP], today) == [f"/events/1/map/layer/: {message}"]


def test_routes_may_be_added_and_widened_and_private_ones_may_go():
    def files(suffixes):
        return re_path(rf"^[a-z]+\.(?:{suffixes})$", view, name="file")

    assert route_breaks([files("tif|kml"), path("_/pulse", view)], [MAP, files("tif|xlsx|kml")]) == []
    assert route_breaks([files("tif|kml")], [files("tif")]) == ["/events/1/z.kml: it is gone"]


TEXT, NUMBER = {"type": "string"}, {"type": "number"}


def thing(required=(), **properties):
    return {"type": "object", "properties": properties, "required": list(required)}


def api(sent=None, answered=None, parameters=(), component="Row"):
    """The answer is a list of a component, and is wrapped as drf-spectacular wraps one that may be null."""
    rows = {
        "type": "array",
        "items": {"allOf": [{"$ref": f"#/components/schemas/{component}"}], "nullable": True},
    }
    operation = {
        "operationId": "rows_create",
        "parameters": [{"in": "query", "schema": TEXT} | parameter for parameter in parameters],
        "requestBody": {"content": {"application/json": {"schema": sent or thing()}}},
        "responses": {"200": {"content": {"application/json": {"schema": thing(rows=rows)}}}},
    }
    schemas = {component: answered or thing()}
    return describe_api({"paths": {"/rows/": {"post": operation}}, "components": {"schemas": schemas}})


@pytest.mark.parametrize(
    ("released", "today", "message"),
    [
        (thing(a=TEXT), thing(b=TEXT), "a: it is gone"),
        (thing(a=TEXT), thing(a=NUMBER), "a: type was 'string', and is 'number'"),
        (thing(a=TEXT), thing(a={"oneOf": [TEXT, NUMBER]}), "a: type was 'string', and is 'number|string'"),
        (thing(a=TEXT), thing(a=TEXT | {"nullable": True}), "a: nullable was None, and is True"),
        (thing(a=TEXT | {"nullable": True}), thing(a=TEXT), "a: nullable was True, and is None"),
        (thing(a={"enum": ["x", "y"]}), thing(a={"enum": ["x"]}), "a: 'y' is gone from its choices"),
        (thing(a={"additionalProperties": TEXT}), thing(a={}), "a.*: it is gone"),
    ],
)
def test_a_changed_field_is_named_in_a_request_and_in_an_answer(released, today, message):
    assert SECTIONS["api"](api(released, released), api(today, today)) == [
        f"POST /rows/ body:application/json:$.{message}",
        f"POST /rows/ 200 $.rows[].{message}",
    ]


@pytest.mark.parametrize(
    ("released", "today", "message"),
    [
        (api(thing(a=TEXT)), api(thing("a", a=TEXT)), "body:application/json:$.a: it is newly required"),
        (api(), api(thing("a", a=TEXT)), "body:application/json:$.a: it is new and required"),
        (
            api(answered=thing("a", a=TEXT)),
            api(answered=thing(a=TEXT)),
            "200 $.rows[].a: it may now be absent",
        ),
        (api(parameters=[{"name": "q"}]), api(), "query:q: it is gone"),
        (api(), api(parameters=[{"name": "q", "required": True}]), "query:q: it is new and required"),
    ],
)
def test_a_changed_demand_is_named(released, today, message):
    assert SECTIONS["api"](released, today) == [f"POST /rows/ {message}"]


def test_the_api_may_grow():
    released = thing(a={"enum": ["x"]})
    sent = thing(a={"enum": ["x", "y"]}, optional=thing("inner", inner=TEXT))
    answered = thing("ab", a={"enum": ["x", "y"]}, b=NUMBER)
    assert SECTIONS["api"](api(released, released), api(sent, answered, [{"name": "q"}])) == []


def test_a_renamed_component_breaks_no_field_and_is_named_itself():
    row = thing(a=TEXT)
    assert SECTIONS["api"](api(answered=row), api(answered=row, component="Line")) == [
        "component Row: it is gone"
    ]


@pytest.mark.parametrize(
    ("section", "released", "today", "message"),
    [
        ("settings", {"default": 3}, {"default": 4}, "default was 3, and is 4"),
        (
            "tasks",
            {"function": "(event_id)"},
            {"function": "(event_id, at)"},
            "the argument at is new and required",
        ),
        ("migrations", {"sha256": "aa"}, {"sha256": "bb"}, "sha256 was 'aa', and is 'bb'"),
    ],
)
def test_a_changed_or_lost_entry_is_named(section, released, today, message):
    assert SECTIONS[section]({"name": released}, {"name": today}) == [f"name: {message}"]
    assert SECTIONS[section]({"name": released}, {"other": released}) == ["name: it is gone"]
    assert SECTIONS[section]({"name": released}, {"name": released, "other": today}) == []


def test_a_correction_excuses_only_what_it_names(tmp_path):
    breaks = ["GET /a/?b=1: $.rows[0].sum was 1, and is 2", "GET /a/?b=1: $.rows[0].name is gone"]
    assert without_corrections(breaks, tmp_path) == breaks
    (tmp_path / "corrections.txt").write_text("# The sum was wrong.\nGET /a/?b=1: $.rows[*].sum was *\n\n")
    assert without_corrections(breaks, tmp_path) == breaks[1:]
