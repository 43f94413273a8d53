"""Describes the commands, their actions and their flags, from the parsers that read them."""

import argparse
import json
import math
from collections.abc import Iterator

from django.core.management import BaseCommand, get_commands, load_command_class
from django.utils import timezone

from .. import PACKAGES
from .listing import Listing, Traits, changed_traits, find_breaks, narrowed_input, new_demands, stated

_VALUE_COUNTS = {None: (1, 1), "?": (0, 1), "*": (0, math.inf), "+": (1, math.inf)}


def describe_commands() -> Listing:
    """Django's own commands and flags are left out."""
    common = describe_parser("", BaseCommand().create_parser("jrisq", ""))
    listing = {}
    for name, app in get_commands().items():
        if app.partition(".")[0] in PACKAGES:
            command = f"jrisq {name}"
            own = describe_parser(command, load_command_class(app, name).create_parser("jrisq", name))
            listing[command] = own[command]
            listing |= {key: traits for key, traits in own.items() if key.removeprefix(command) not in common}
    return listing


def describe_parser(command: str, parser: argparse.ArgumentParser) -> Listing:
    """A positional argument is named by its place, as `<1>`."""
    listing: Listing = {command: {}}
    positionals = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        if isinstance(action, argparse._HelpAction):
            continue
        for name in action.option_strings or [f"<{positionals.index(action) + 1}>"]:
            listing[f"{command} {name}"] = _traits(action)
        if isinstance(action, argparse._SubParsersAction):
            for name, subparser in action.choices.items():
                listing |= describe_parser(f"{command} {name}", subparser)
    return listing


def command_breaks(released: Listing, today: Listing) -> list[str]:
    demands = new_demands(released, today, lambda name: name.rpartition(" ")[0])
    return find_breaks(released, today, _changes) + demands


def _traits(action: argparse.Action) -> Traits:
    default = json.loads(json.dumps(action.default, default=str))
    if action.metavar == "YEAR" and default == timezone.localdate().year:
        default = "this year"
    return stated(
        dest=action.dest,  # `call_command` takes it as a keyword
        nargs=action.nargs,
        default=default,
        choices=sorted(action.choices) if action.choices else None,
        # Whether argparse calls a positional `*` required depends on Python's version.
        required=action.required and (bool(action.option_strings) or action.nargs != "*"),
        repeats=isinstance(action, argparse._AppendAction),
    )


def _changes(released: Traits, today: Traits) -> Iterator[str]:
    yield from changed_traits(released, today, ["dest"])
    yield from narrowed_input(released, today)
    fewest, most = _value_counts(released)
    fewest_today, most_today = _value_counts(today)
    if fewest_today > fewest or most_today < most:
        yield from changed_traits(released, today, ["nargs"])
    if released.get("repeats") and not today.get("repeats"):
        yield "it can no longer be repeated"


def _value_counts(traits: Traits) -> tuple[float, float]:
    nargs = traits.get("nargs")
    return (nargs, nargs) if isinstance(nargs, int) else _VALUE_COUNTS.get(nargs, (1, math.inf))
