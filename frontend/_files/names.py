"""Classes and methods as names that SQL, XML and addresses take as they are."""

from collections.abc import Sequence
from typing import NamedTuple

from hazard.events.figures import DESTROYED, EXPOSURE, DamageFigure, Figure, View, figures_by_method
from hazard.inventory.methods import ExportedMethod
from hazard.science import scale

CLASS_NAMES = {name: name.replace("-", "_lower").replace("+", "_upper") for name in scale.CLASSES[1:]}


class DamageField(NamedTuple):
    method: str
    figure: DamageFigure


def damage_fields(methods: Sequence[ExportedMethod]) -> dict[str, DamageField]:
    """A field for each method and damage level, by its name."""
    fields: dict[str, DamageField] = {}
    for method in methods:
        name = method["slug"].lower().replace("-", "_")
        while f"{DESTROYED.key}_{name}" in fields:  # a-b and a_b are different keys
            name += "_"
        fields |= {f"{each.key}_{name}": DamageField(method["slug"], each) for each in figures_by_method()}
    return fields


def field_name(figure: Figure) -> str:
    return f"people_{CLASS_NAMES[View().at_least]}" if figure is EXPOSURE else figure.key
