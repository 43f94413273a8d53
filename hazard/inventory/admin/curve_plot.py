"""A method's curves as a picture."""

import base64
import io
from typing import TYPE_CHECKING

import numpy as np
from django.utils.html import format_html
from django.utils.translation import gettext as _

from hazard.runtime.plotting import new_figure
from hazard.science.fragility import BUILDING_CLASSES, STRUCTURES, Curve, Method
from hazard.science.fujimoto_midorikawa import pgv_from_intensity

from ..methods import ExportedMethod, as_method
from ..models import Era, Structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INTENSITIES = np.linspace(4.8, 7.2, 481)
_PGVS_CM_S = np.linspace(1, 200, 400)
_ERA_COLOURS = {"old": "#b40068", "new": "#0057b8"}


def curve_plot(exported: ExportedMethod) -> str:
    """An <img> of each structure's curves as they were entered, above the rates that reports use."""
    method, png = as_method(exported), io.BytesIO()
    bands = [(row["built"], curve) for row, curve in zip(exported["curves"], method.curves, strict=True)]
    with new_figure(10, 6.4, layout="constrained") as figure:
        panels = figure.subplots(2, len(STRUCTURES), sharey=True)
        for structure, (entered, used) in zip(STRUCTURES, panels.T, strict=True):
            entered.set_title(Structure(structure).label)
            _draw_as_entered(entered, [band for band in bands if band[1].structure == structure])
            _draw_as_used(used, method, structure)
        for axes in panels.flat:
            axes.set_ylim(0, 100)
            axes.grid(True, color="0.9")
        panels[0, 0].set_ylabel(_("As entered") + " (%)")
        panels[1, 0].set_ylabel(_("As used: weighted and cut off") + " (%)")
        figure.supxlabel(_("Solid: destroyed. Dashed: at least partly destroyed."), fontsize="medium")
        figure.savefig(png, dpi=120)
    source, description = base64.b64encode(png.getvalue()).decode(), _("Damage rates against intensity")
    return format_html(
        '<img class="curve-plot" src="data:image/png;base64,{}" alt="{}">', source, description
    )


def _draw_as_entered(axes: "Axes", bands: list[tuple[str, Curve]]) -> None:
    """Against the curves' own measure, so that they can be held beside the publication's figure."""
    if any(curve.measure == "pgv" for _built, curve in bands):
        x, pgv_cm_s, label = _PGVS_CM_S, _PGVS_CM_S, "PGV (cm/s)"
    else:
        x, pgv_cm_s, label = _INTENSITIES, pgv_from_intensity(_INTENSITIES), _("Instrumental intensity")
    for number, (built, curve) in enumerate(bands):
        destroyed, damaged = curve.exceedance(pgv_cm_s)
        axes.plot(x, 100 * destroyed, color=f"C{number}", label=f" {built}")  # a leading _ would hide it
        axes.plot(x, 100 * damaged, "--", color=f"C{number}")
    axes.set_xlabel(label)
    axes.legend(fontsize="small")


def _draw_as_used(axes: "Axes", method: Method, structure: str) -> None:
    rates = 100 * method.rates(pgv_from_intensity(_INTENSITIES))
    for era, colour in _ERA_COLOURS.items():
        destroyed, partly = rates[:, :, BUILDING_CLASSES.index((structure, era))].T
        axes.plot(_INTENSITIES, destroyed, color=colour, label=str(Era(era).label))
        axes.plot(_INTENSITIES, destroyed + partly, "--", color=colour)
    axes.set_xlabel(_("Instrumental intensity"))
    axes.legend(loc="upper left", fontsize="small")
