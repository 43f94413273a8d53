"""A list of named things as sorted text: each line has a name, a tab, and the thing's traits as JSON."""

import json
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

Traits = dict[str, Any]
Listing = dict[str, Traits]
Changes = Callable[[Traits, Traits], Iterable[str]]


def write_listing(path: Path, listing: Listing) -> None:
    lines = []
    for name, traits in sorted(listing.items()):
        described = json.dumps(traits, ensure_ascii=False, sort_keys=True)
        lines.append(f"{name}\t{described}\n" if traits else f"{name}\n")
    path.write_text("".join(lines), "utf-8")


def read_listing(path: Path) -> Listing:
    lines = (line.partition("\t") for line in path.read_text("utf-8").splitlines())
    return {name: json.loads(traits or "{}") for name, _, traits in lines}


def stated(**traits: Any) -> Traits:
    """Leaves out the traits that are None or False, to keep the lines short."""
    return {name: value for name, value in traits.items() if value is not None and value is not False}


def changed_traits(released: Traits, today: Traits, names: Iterable[str] | None = None) -> Iterator[str]:
    """Says which of the named traits differ. By default they are those that the release stated."""
    for name in released if names is None else names:
        if released.get(name) != today.get(name):
            yield f"{name} was {released.get(name)!r}, and is {today.get(name)!r}"


def lost_members(released: Traits, today: Traits, name: str) -> Iterator[str]:
    """For a trait that is a list, which may grow."""
    for member in released.get(name, []):
        if member not in today.get(name, []):
            yield f"{member!r} is gone from its {name}"


def narrowed_input(released: Traits, today: Traits) -> Iterator[str]:
    """For a flag or a request's field: says why what a caller sent may now be refused, or mean otherwise."""
    if not released.get("required"):
        yield from changed_traits(released, today, ["default"])
        if today.get("required"):
            yield "it is newly required"
    if "choices" in today:
        yield from lost_members(released, today, "choices")
        if "choices" not in released:
            yield "it is newly limited to a list of choices"


def find_breaks(released: Listing, today: Listing, changes: Changes = changed_traits) -> list[str]:
    """Names each released thing that is gone or changed."""
    breaks = []
    for name, traits in released.items():
        faults = changes(traits, today[name]) if name in today else ["it is gone"]
        breaks += [f"{name}: {fault}" for fault in faults]
    return breaks


def new_demands(released: Listing, today: Listing, owner_of: Callable[[str], str]) -> list[str]:
    """Names each new input that a released thing cannot do without."""
    return [
        f"{name}: it is new and required"
        for name, traits in today.items()
        if name not in released and traits.get("required") and owner_of(name) in released
    ]
