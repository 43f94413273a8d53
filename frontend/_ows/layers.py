"""The WMS's layers and their styles: the map page's, by name."""

from dataclasses import dataclass, field, replace

from django.utils.translation import gettext as _

from hazard.events.figures import EXPOSURE
from hazard.events.reports import wording
from hazard.events.reports.published import PublishedReport
from hazard.formats.values import shown
from surveys import levels

from .._drawing.felt import FELT_QUANTITIES, FeltLayer
from .._drawing.layers import LEVELS, Layer, quantities
from .._files.names import CLASS_NAMES
from .._files.tables import FELT_TABLES
from .parameters import OwsError

DEFAULT_STYLE = "default"

_TABLES = {"mesh": "cells", "municipality": "municipalities", "prefecture": "prefectures"}


@dataclass(frozen=True)
class MapLayer:
    name: str
    title: str
    table: str  # the features that it shows
    drawn: Layer | FeltLayer | None  # None for the stations
    styles: dict[str, tuple[str, Layer]] = field(
        default_factory=dict
    )  # besides the default, with their titles

    @property
    def has_responses(self) -> bool:
        return isinstance(self.drawn, FeltLayer)


def layer_groups(report: PublishedReport | None) -> dict[str, list[MapLayer]]:
    """By their titles."""
    groups = {
        str(title): [
            _estimated(Layer(quantity, level), report)
            for quantity in quantities()
            if level == "mesh" or quantity != "intensity_sd"
        ]
        for level, title in LEVELS.items()
    }
    groups[_("Stations")] = [MapLayer("stations", _("Observed intensity"), "stations", None)]
    groups[_("Questionnaires")] = [
        MapLayer(
            f"{quantity}_{level}", f"{title} · {levels.LEVELS[level]}", table, FeltLayer(quantity, level)
        )
        for quantity, title in FELT_QUANTITIES.items()
        for table, level in FELT_TABLES.items()
    ]
    return groups


def find_layers(
    report: PublishedReport | None, names: list[str], styles: list[str], locator: str
) -> list[MapLayer]:
    """Each in its style."""
    known, found = {layer.name: layer for group in layer_groups(report).values() for layer in group}, []
    for name, style in zip(names, styles, strict=True):
        if not (layer := known.get(name)):
            raise OwsError(
                f"There is no layer '{shown(name)}'. GetCapabilities lists them.", locator, "LayerNotDefined"
            )
        if style not in ("", DEFAULT_STYLE, *layer.styles):
            text = f"{name} has the styles {', '.join([DEFAULT_STYLE, *layer.styles])}; not '{shown(style)}'."
            raise OwsError(text, "STYLES", "StyleNotDefined")
        found.append(replace(layer, drawn=layer.styles[style][1]) if style in layer.styles else layer)
    return found


def _estimated(layer: Layer, report: PublishedReport | None) -> MapLayer:
    styles = {}
    if layer.figure is EXPOSURE:
        styles = {
            own: (wording.people_at(name), replace(layer, at_least=name)) for name, own in CLASS_NAMES.items()
        }
    elif layer.is_damage and report:
        styles = {
            method["slug"]: (wording.method_name(method), replace(layer, method=method["slug"]))
            for method in report.methods
        }
    name = layer.quantity if layer.level == "mesh" else f"{layer.quantity}_{layer.level}"
    return MapLayer(
        name, f"{quantities()[layer.quantity]} · {LEVELS[layer.level]}", _TABLES[layer.level], layer, styles
    )
