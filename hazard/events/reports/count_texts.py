"""The best estimate's numbers in words, so that an estimate never passes for a count from the field."""

from collections.abc import Sequence
from functools import lru_cache

from django.utils.translation import gettext as _
from django.utils.translation import ngettext, pgettext

from ..figures import Count
from ..report_types import BestEstimate, Figures, Surveyed
from ._language import is_japanese, with_aside
from ._numbers import Notation, about, about_range, estimated, notation_for, unit_suffix
from .figure_texts import FigureText

__all__ = [
    "MUNICIPALITY_CODE_LENGTH",
    "about",
    "about_range",
    "count_text",
    "estimate_text",
    "estimated",
    "likely_text",
    "notation_for",
    "shown_number",
    "unit_suffix",
    "with_unit",
]

MUNICIPALITY_CODE_LENGTH = 5


def with_unit(heading: str, unit: str) -> str:
    """For a column of bare numbers. An English heading names what it counts by itself."""
    return with_aside(heading, unit_suffix(unit))


def count_text(count: Count, figures: Figures, code: str, *, is_preliminary: bool = False) -> FigureText:
    """`code` is the region's. The text is "-" where the figure is unknown."""
    surveyed = count.surveyed(figures)
    label = str(count.label)
    if surveyed and _is_finished(surveyed, code):
        number = f"{surveyed['count']:,}"
        note = pgettext("a finished count", "counted")
        return FigureText(
            label, label, number + unit_suffix(count.unit), bare=number, note=note, is_counted=True
        )
    at_least = surveyed["count"] if surveyed else 0
    text = estimate_text(label, count.unit, count.estimate(figures), at_least, is_preliminary=is_preliminary)
    return text._replace(note=_survey_note(surveyed, count.unit, code)) if surveyed else text


def estimate_text(
    label: str, unit: str, estimate: BestEstimate, at_least: int = 0, *, is_preliminary: bool = False
) -> FigureText:
    """One number to two digits, then its 90 % range. Neither is rounded to under `at_least`."""
    ends = tuple(estimate["range"] or ())
    return _estimate_text(is_japanese(), str(label), unit, estimate["value"], ends, at_least, is_preliminary)


@lru_cache(maxsize=4096)
def _estimate_text(
    in_japanese: bool,
    label: str,
    unit: str,
    value: int | None,
    exact_ends: tuple[int, ...],
    at_least: int,
    is_preliminary: bool,
) -> FigureText:
    """A page words the same figures many times. `in_japanese` is of the active language, for the cache."""
    label = estimated(label)
    if value is None:
        return FigureText(label, label, "-")
    number = _rounded(value, at_least)
    ends = _rounded_ends(exact_ends, at_least)
    # A count from the field is written in full, and follows these.
    notation = Notation(unit) if at_least else notation_for([number, *ends], unit)
    in_digits = Notation(unit).about(number)
    text = FigureText(label, label, notation.about(number), bare=f"{number:,}", in_digits=in_digits)
    if len(ends) < 2:
        return text
    if is_preliminary and not number:  # a bare 0 would reassure
        span = Notation(unit).span(ends)
        return FigureText(label, label, notation.span(ends), bare=Notation("").span(ends), in_digits=span)
    return text._replace(range=notation.span(ends), bare_range=Notation("").span(ends))


def likely_text(count: Count, figures: Figures) -> str:
    """The range that has two chances in three."""
    surveyed = count.surveyed(figures)
    ends = _rounded_ends(count.estimate(figures)["likely"] or (), surveyed["count"] if surveyed else 0)
    return notation_for(ends, count.unit).span(ends) if ends else "-"


def shown_number(count: Count, figures: Figures, code: str) -> int | None:
    """What `count_text` writes, to sort by. An exact count can lie between an estimate and its rounding."""
    surveyed = count.surveyed(figures)
    if surveyed and _is_finished(surveyed, code):
        return surveyed["count"]
    value = count.estimate(figures)["value"]
    return None if value is None else _rounded(value, surveyed["count"] if surveyed else 0)


def _is_finished(surveyed: Surveyed, code: str) -> bool:
    """A larger region always has an estimate in it, if only of nothing."""
    return len(code) == MUNICIPALITY_CODE_LENGTH and surveyed["finished"] > 0


def _survey_note(surveyed: Surveyed, unit: str, code: str) -> str:
    number = f"{surveyed['count']:,}{unit_suffix(unit)}"
    if len(code) == MUNICIPALITY_CODE_LENGTH:
        return _("estimated; at least %(number)s counted") % {"number": number}
    towns = surveyed["finished"] + surveyed["so_far"]
    words = {"number": number, "towns": towns}
    if surveyed["so_far"]:
        return (
            ngettext(
                "estimated, with %(number)s counted so far in %(towns)d municipality",
                "estimated, with %(number)s counted so far in %(towns)d municipalities",
                towns,
            )
            % words
        )
    return (
        ngettext(
            "estimated, with %(number)s counted in %(towns)d municipality",
            "estimated, with %(number)s counted in %(towns)d municipalities",
            towns,
        )
        % words
    )


def _rounded(number: int, at_least: int) -> int:
    """To two digits, or as many more as keep it from falling under what was counted.

    >>> _rounded(1241, at_least=0), _rounded(1241, at_least=1234), _rounded(1234, at_least=1234)
    (1200, 1240, 1234)
    """
    if number == at_least:  # 2,520 would seem to add five to a count of 2,515
        return number
    roundings = (round(float(f"{number:.{digits}g}")) for digits in range(2, len(str(number)) + 2))
    return next((rounded for rounded in roundings if rounded >= at_least), at_least)


def _rounded_ends(ends: Sequence[int], at_least: int) -> list[int]:
    """Once where they read the same."""
    return sorted({_rounded(end, at_least) for end in ends})
