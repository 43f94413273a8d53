"""A region's figures as pages, sheets and mail write them, in the reader's language."""

from typing import NamedTuple

from ..figures import EXPOSURE, FIGURES, DamageFigure, Figure, MappedFigure, View
from ..report_types import Figures
from .rounding import approximate, damage_range, damage_text, range_beside, written_range
from .wording import people_at


class FigureText(NamedTuple):
    label: str
    heading: str
    text: str  # a number, or a range for a figure that has no one number
    range: str = ""  # to follow a number
    share: str = ""  # of the buildings

    @property
    def with_range(self) -> str:
        return f"{self.text} ({self.range})" if self.range else self.text


def label_of(figure: Figure, view: View) -> str:
    return people_at(view.at_least) if figure is EXPOSURE else str(figure.label)


def heading_of(figure: Figure, view: View) -> str:
    return str(figure.heading) or label_of(figure, view)


def figure_text(figure: Figure, figures: Figures, view: View) -> FigureText:
    """With "-" for its text where it is unknown."""
    names = label_of(figure, view), heading_of(figure, view)
    if isinstance(figure, DamageFigure):
        text, share = (_damage(figures, key, view) for key in (figure.key, figure.ratio_key))
        return FigureText(*names, text, share=share)
    ends = figure.ends(figures, view)
    if isinstance(figure, MappedFigure):
        return FigureText(*names, approximate(figure.value(figures, view)), range_beside(ends))
    return FigureText(*names, written_range(ends or (), approximate))


def figure_texts(figures: Figures, view: View) -> dict[str, FigureText]:
    """By key, leaving out those that the report does not have."""
    return {figure.key: figure_text(figure, figures, view) for figure in FIGURES if figure.is_in(figures)}


def _damage(figures: Figures, key: str, view: View) -> str:
    if view.method:
        return damage_range({view.method: figures["damage"][view.method]}, key)
    return damage_text(figures, key)
