"""A method's curves as a picture."""

import base64
import io
from typing import Any

import numpy as np
from django.utils.html import format_html
from django.utils.translation import gettext as _

from hazard.science.fragility import BUILDING_CLASSES, STRUCTURES
from hazard.science.fujimoto_midorikawa import pgv_from_intensity

from ..figures import new_figure
from ..methods import as_method
from ..models import Era, Structure

_INTENSITIES = np.linspace(4.8, 7.2, 481)
_ERA_COLOURS = {"old": "#b40068", "new": "#0057b8"}


def curve_plot(exported: dict[str, Any]) -> str:
    """An <img> of the rates that reports use: each era's mix of curves, with the cut-offs."""
    rates = 100 * as_method(exported).rates(pgv_from_intensity(_INTENSITIES))
    png, worse, milder = io.BytesIO(), _("Totally destroyed"), _("At least partly")
    with new_figure(10, 3.2, layout="constrained") as figure:
        panels = dict(zip(STRUCTURES, figure.subplots(1, len(STRUCTURES), sharey=True), strict=True))
        for number, (structure, era) in enumerate(BUILDING_CLASSES):
            destroyed, partly = rates[:, :, number].T
            axes, colour, name = panels[structure], _ERA_COLOURS[era], Era(era).label
            axes.plot(_INTENSITIES, destroyed, color=colour, label=f"{name}: {worse}")
            axes.plot(_INTENSITIES, destroyed + partly, "--", color=colour, label=f"{name}: {milder}")
            axes.set(title=Structure(structure).label, xlabel=_("Instrumental intensity"), ylim=(0, 100))
            axes.grid(True, color="0.9")
        panels[STRUCTURES[0]].set_ylabel("%")
        panels[STRUCTURES[1]].legend(loc="upper left", fontsize="small")
        figure.savefig(png, dpi=120)
    source, description = base64.b64encode(png.getvalue()).decode(), _("Damage rates against intensity")
    return format_html(
        '<img class="curve-plot" src="data:image/png;base64,{}" alt="{}">', source, description
    )
