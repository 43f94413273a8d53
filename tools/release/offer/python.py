"""Describes Python names by importing them, so that it does not matter in which file they lie."""

import dataclasses
import dis
import inspect
from collections.abc import Collection, Iterable, Iterator
from enum import Enum
from functools import cache
from importlib import import_module
from typing import Any

from celery import Task

from .listing import Listing, Traits, changed_traits, find_breaks, lost_members
from .signatures import signature_changes, signature_text

_ABSENT = object()
_CALLABLE_KINDS = ("class", "function", "method")


def describe_names(names: Iterable[str], packages: Collection[str]) -> Listing:
    """Leaves out the names that cannot be imported. `packages` are those whose signatures are promised."""
    described = {name: _describe(name, packages) for name in names}
    return {name: traits for name, traits in described.items() if traits is not None}


def name_breaks(released: Listing, today: Listing) -> list[str]:
    return find_breaks(released, today, _changes)


def _changes(released: Traits, today: Traits) -> Iterator[str]:
    for kind in _CALLABLE_KINDS:
        if kind not in released:
            continue
        if kind not in today:
            yield f"it is no longer a {kind}"
        elif today[kind] is not None:
            yield from signature_changes(released[kind] or "()", today[kind])
        elif released[kind] not in (None, "()"):
            yield f"its arguments {released[kind]} are gone"
    if not released and "method" in today:
        yield "it was a value, and is a method"
    if "value" in released:
        yield from changed_traits(released, today, ["value"])
    yield from lost_members(released, today, "bases")


def _describe(name: str, packages: Collection[str]) -> Traits | None:
    module_name, _, path = name.partition(":")
    try:
        thing: Any = import_module(module_name)
    except ModuleNotFoundError as error:
        if not f"{module_name}.".startswith(f"{error.name}."):
            raise  # it is there, and one of its own imports is broken
        return None
    owner: Any = None
    attribute = ""
    for attribute in filter(None, path.split(".")):
        if thing is _ABSENT:
            return None
        owner = thing
        thing = getattr(owner, attribute, _ABSENT)
    is_of_a_class = inspect.isclass(owner)
    if thing is _ABSENT:
        return {} if is_of_a_class and attribute in _instance_attributes(owner) else None
    if isinstance(thing, Enum):
        return {"value": thing.value}
    if inspect.isclass(thing):
        return _class_traits(thing, packages)
    function = thing.run if isinstance(thing, Task) else thing
    if not inspect.isroutine(inspect.unwrap(function)) or not _is_own(function, packages):
        return {}
    if is_of_a_class and inspect.isfunction(inspect.unwrap(function)):
        declared = inspect.getattr_static(owner, attribute)
        if not isinstance(declared, staticmethod | classmethod):
            return {"method": signature_text(function, takes_self=True)}
    return {"function": signature_text(function)}


def _is_own(thing: Any, packages: Collection[str]) -> bool:
    return (getattr(thing, "__module__", None) or "").partition(".")[0] in packages


def _class_traits(cls: type, packages: Collection[str]) -> Traits:
    """Arguments that come from a library's class are the library's to change, and are given as None."""
    maker = next(base for base in cls.__mro__ if {"__init__", "__new__"} & vars(base).keys())
    has_own_arguments = _is_own(maker, packages) and not issubclass(cls, Enum)
    traits: Traits = {"class": signature_text(cls) if has_own_arguments else None}
    if issubclass(cls, Exception):  # a caller may catch it by any of them
        bases = (base.__name__ for base in cls.__mro__[1:] if issubclass(base, Exception))
        traits["bases"] = [name for name in bases if not name.startswith("_")]
    return traits


@cache
def _instance_attributes(cls: type) -> set[str]:
    """The names that a class declares, or sets on its instances, and that it does not have itself."""
    names = {field.name for field in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else set()
    names.update(getattr(cls, "declared_fields", ()), getattr(cls, "_declared_fields", ()))  # Django, DRF
    for base in cls.__mro__:
        names.update(inspect.get_annotations(base))
        for method in filter(inspect.isfunction, vars(base).values()):
            steps = dis.get_instructions(inspect.unwrap(method))
            names.update(step.argval for step in steps if step.opname == "STORE_ATTR")
    return names
