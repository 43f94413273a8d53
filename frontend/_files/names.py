"""Classes and methods as names that SQL, XML and addresses take as they are."""

from collections.abc import Sequence
from typing import Any

from hazard.science import scale
from hazard.science.fragility import DAMAGE_LEVELS

CLASS_NAMES = {name: name.replace("-", "_lower").replace("+", "_upper") for name in scale.CLASSES[1:]}


def damage_fields(methods: Sequence[dict[str, Any]]) -> dict[str, tuple[str, str]]:
    """The method's key and the damage level of each field."""
    fields: dict[str, tuple[str, str]] = {}
    for method in methods:
        name = method["slug"].lower().replace("-", "_")
        while f"{DAMAGE_LEVELS[0]}_{name}" in fields:  # a-b and a_b are different keys
            name += "_"
        fields |= {f"{level}_{name}": (method["slug"], level) for level in DAMAGE_LEVELS}
    return fields
