"""The layers on the 50 m mesh, and how one is painted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _
from numpy.typing import NDArray

from hazard.gas import wording
from hazard.gas.network import Network

from .._drawing.layers import LegendEntry
from .._drawing.painting import SEA, Painting, hatched, palette_positions
from .._drawing.palette import ADVICE_COLOURS, DAMAGE_COLOURS, PEOPLE_COLOURS, SI_COLOURS
from .outlook import OUTLOOK_COLOURS, outlook_label


@dataclass(frozen=True)
class GasLayer:
    title: Any
    limits: Sequence[float]  # from which each colour after the first holds
    colours: Sequence[str]

    def legend(self) -> list[LegendEntry]:
        if self is REPORT_LAYERS["outlook"]:
            labels = list(map(outlook_label, OUTLOOK_COLOURS))
        elif self is REPORT_LAYERS["advice"]:
            labels = list(map(wording.advice_label, ADVICE_COLOURS))
        else:
            labels = [
                f"<{self.limits[0]:g}",
                *(f"{a:g}–{b:g}" for a, b in pairwise(self.limits)),
                f"≥{self.limits[-1]:g}",
            ]
        return [LegendEntry(f"#{colour}", label) for colour, label in zip(self.colours, labels, strict=True)]

    def paint(
        self, network: Network, values_of: Callable[[NDArray], NDArray], lat: NDArray, lon: NDArray
    ) -> Painting:
        cells = network.cell_at(lat[:, None], lon)
        shown, position = np.unique(cells[cells >= 0], return_inverse=True)
        values, pixels = values_of(shown), np.full(cells.shape, SEA, np.uint8)
        pixels[cells >= 0] = palette_positions(values, np.digitize(values, self.limits))[position]
        return hatched(pixels, self.colours)


_SI_LIMITS, _PER_CELL = (10, 20, 30, 45, 60, 90), (0.001, 0.003, 0.01, 0.03, 0.1, 0.3)

GROUND = GasLayer(_("Amplification of SI"), (1, 1.5, 2, 2.5, 3, 3.5), PEOPLE_COLOURS)
REPORT_LAYERS = {
    "outlook": GasLayer(
        _("Advice and estimates by L-block"), range(1, len(OUTLOOK_COLOURS)), tuple(OUTLOOK_COLOURS.values())
    ),
    "advice": GasLayer(_("Advice by L-block"), (1, 2, 3), tuple(ADVICE_COLOURS.values())),
    "si_cm_s": GasLayer(_("Surface SI (cm/s)"), _SI_LIMITS, SI_COLOURS),
    "breaks": GasLayer(_("Pipe breaks per 50 m cell"), _PER_CELL, DAMAGE_COLOURS),
    "destroyed": GasLayer(
        _("Customers' buildings destroyed per 50 m cell"), (0.003, 0.01, 0.03, 0.1, 0.3, 1), DAMAGE_COLOURS
    ),
    "meters_tripped": GasLayer(_("Meters tripped per 50 m cell"), (0.1, 1, 3, 10, 30, 100), PEOPLE_COLOURS),
    "amplification": GROUND,
}
RISK_LAYERS = {
    "surface": GasLayer(_("Surface SI (cm/s)"), (20, 30, 45, 60, 80, 100), SI_COLOURS),
    "bedrock": GasLayer(_("Bedrock SI (cm/s)"), (15, 20, 25, 30, 45, 60), SI_COLOURS),
    "breaks": GasLayer(_("Expected pipe breaks per 50 m cell"), (0.0003, *_PER_CELL[:-1]), DAMAGE_COLOURS),
    "amplification": GROUND,
}
