"""JSON has types that a form has not. One that no field takes must not pass for a field left blank."""

from typing import Any

from django.utils.translation import gettext as _

from hazard.formats import values


def type_faults(fields: dict[str, Any]) -> dict[str, str]:
    faults = {}
    for name in ("place", "lat", "lon", "accuracy_m"):
        if not _is_scalar(fields.get(name)):
            faults["place"] = _("%(field)s must be text or a number.") % {"field": name}
    if not isinstance(fields.get("located_by"), str | None):
        faults["place"] = _("Coordinates come from “gps” or a “pin”.")
    if not isinstance(fields.get("comment"), str | None):
        faults["comment"] = _("Give it as text.")
    if isinstance(answers := fields.get("answers"), dict):
        for key, chosen in answers.items():
            if not all(map(_is_scalar, chosen if isinstance(chosen, list) else [chosen])):
                faults[f"answers.{values.shown(key)}"] = _("Give the chosen keys by question.")
    return faults


def _is_scalar(value: Any) -> bool:
    return not isinstance(value, list | dict | bool)
