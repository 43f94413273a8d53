"""Which layer an address asks for."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from hazard.events.reports.published import PublishedReport
from hazard.events.reports.wording import class_label, method_name
from hazard.science import scale
from surveys import levels

from .felt import FELT_QUANTITIES, FeltLayer
from .layers import LEVELS, Layer, quantities


def _layer_choices() -> list[tuple[str, dict[str, str]]]:
    by_method = {key: label for key, label in quantities().items() if Layer(key).is_damage}
    estimates = {key: label for key, label in quantities().items() if key not in by_method}
    return [
        (_("Estimates"), estimates),
        (_("Buildings, by method"), by_method),
        (_("Questionnaires"), FELT_QUANTITIES),  # controls.js looks for them in the last group
    ]


def _class_choices() -> list[tuple[str, str]]:
    return [(name, class_label(name)) for name in scale.CLASSES[1:]]


class LayerForm(forms.Form):
    """A field that is blank or wrong takes its default."""

    layer = forms.ChoiceField(label=_("Layer"), choices=_layer_choices, required=False)
    level = forms.ChoiceField(label=_("Level"), choices=LEVELS, required=False)
    method = forms.ChoiceField(label=_("Method"), required=False)
    at_least = forms.ChoiceField(label=_("From intensity"), choices=_class_choices, required=False)

    def __init__(self, data: Any, report: PublishedReport | None, *, has_questionnaires: bool = True) -> None:
        super().__init__(data)
        if not has_questionnaires:
            self.fields["layer"].choices = _layer_choices()[:-1]
        methods = [(method["slug"], method_name(method)) for method in report.methods] if report else []
        self.fields["method"].choices = [("", _("All methods")), *methods]
        self._offered = (*quantities(), has_questionnaires, *methods)
        if data.get("layer") == "intensity_sd":  # it is of cells alone
            self.data = {name: value for name, value in data.items() if name != "level"}
        self._is_felt = data.get("layer") in FELT_QUANTITIES
        if self._is_felt:
            self.fields["level"].choices = levels.LEVELS

    def appearance(self) -> list[object]:
        """All that its rendered fields depend on, besides the language."""
        return [self._offered, *map(self.data.get, self.fields)]

    def chosen_layer(self) -> Layer:
        """The tables and the cards follow it, even while the map shows responses."""
        chosen = self._chosen("method", "at_least")
        return Layer(**chosen) if self._is_felt else Layer(**chosen, **self._chosen("layer", "level"))

    def chosen_felt_layer(self) -> FeltLayer | None:
        return FeltLayer(**self._chosen("layer", "level")) if self._is_felt else None

    def _chosen(self, *names: str) -> dict[str, str]:
        self.is_valid()
        values = {"quantity" if name == "layer" else name: self.cleaned_data.get(name) for name in names}
        return {name: value for name, value in values.items() if value}
