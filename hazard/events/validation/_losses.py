"""Scores best estimates against what was counted, for whole earthquakes and for their towns."""

import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

import fixtures
from hazard.formats.history import SAME_EARTHQUAKE_WITHIN
from hazard.formats.outcomes import Outcome
from hazard.inventory.places import areas_by_code
from hazard.science.best_estimate import log_error
from hazard.science.casualties import level_of_deaths

from ..estimation.sums import Sums
from ..figures import View, count_figures, figures_by_method
from ..report_types import Ends, Figures

_TELLING_COUNT = 10  # a town with less, estimated and counted, is right for nothing


class _Pair(NamedTuple):
    estimate: float
    counted: int
    range: Ends | None = None
    likely: Ends | None = None


def shipped_outcome(time: datetime | None) -> Outcome | None:
    """That of the earthquake at this time, if the project knows it."""
    for row in json.loads((fixtures.FOLDER / "outcomes.json").read_text()):
        if time and abs(datetime.fromisoformat(row["time"]) - time) < SAME_EARTHQUAKE_WITHIN:
            return Outcome(row["name"], row["counts"], row["source"])
    return None


def described_outcome(outcome: Outcome, date: str | None) -> dict[str, Any]:
    """With None for what was not counted. A figure that only towns have is their sum."""
    totals: dict[str, int | None] = {}
    for count in count_figures():
        in_towns = [counts[count.field] for counts in outcome.by_town.values() if count.field in counts]
        totals[count.field] = outcome.counts.get(count.field, sum(in_towns) if in_towns else None)
    deaths = totals["deaths"]
    level = None if deaths is None else level_of_deaths(deaths)
    return {"date": date, "name": outcome.name, "source": outcome.source, "alert_level": level, **totals}


def with_outcomes(earthquakes: Iterable[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """Each once, by its fullest file, since a folder may hold several telegrams of one earthquake."""
    by_size = sorted((each for each in earthquakes if each["outcome"]), key=lambda each: each["stations"])
    return list({(each["outcome"]["date"], each["outcome"]["destroyed"]): each for each in by_size}.values())


def score_totals(earthquakes: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """Over those with an outcome: the best estimate by field, and each enabled method by damage level."""
    known = [(each["refined"], each["outcome"]) for each in with_outcomes(earthquakes)]
    best = {
        count.field: _scores(
            count.field, [_pair(figures, count.field, outcome[count.field]) for figures, outcome in known]
        )
        for count in count_figures()
    }
    methods: dict[str, dict[str, Any]] = {slug: {} for figures, _ in known for slug in figures["damage"]}
    for slug, by_level in methods.items():
        for figure in figures_by_method():
            pairs = [
                _Pair(
                    figure.value(figures, View(slug)) or 0, outcome[figure.key], figure.ends(figures, View())
                )
                for figures, outcome in known
                if outcome[figure.key] is not None
            ]
            by_level[figure.key] = _scores(figure.key, pairs)
    return {"best_estimate": {name: scores for name, scores in best.items() if scores}, "methods": methods}


def score_towns(sums: Sums, outcome: Outcome) -> dict[str, Any] | None:
    """By field, over the towns that were counted, and each town's figures, the most destroyed first."""
    regions, areas = sums.figures_by_region(code_length=5), areas_by_code()
    towns = {code: counts for code, counts in outcome.by_town.items() if code in regions}
    if not (towns and sums.best):
        return None
    scores = {}
    for count in count_figures():
        found = (_pair(regions[code], count.field, counts.get(count.field)) for code, counts in towns.items())
        pairs = list(filter(None, found))
        telling = [pair for pair in pairs if max(pair.estimate, pair.counted) >= _TELLING_COUNT]
        if own := _scores(count.field, telling):
            scores[count.field] = own | {"share_in_the_right_town": _share_placed(pairs)}
    rows = [
        {
            "code": code,
            "name": areas[code].name_en,
            "counts": counts,
            "best_estimate": regions[code]["best_estimate"],
        }
        for code, counts in sorted(towns.items(), key=lambda town: -town[1].get("destroyed", 0))
    ]
    return {"scores": scores, "towns": rows, "unknown_codes": sorted(outcome.by_town.keys() - towns.keys())}


def _pair(figures: Figures, field: str, count: int | None) -> _Pair | None:
    """A place with no estimate counts as one of zero, so that a gap in the map is a miss."""
    best = figures.get("best_estimate", {}).get(field)
    if count is None or not best:
        return None
    return _Pair(best["value"] or 0, count, best["range"] or [0, 0], best["likely"] or [0, 0])


def _scores(field: str, found: Sequence[_Pair | None]) -> dict[str, Any] | None:
    """Errors, biases and widths are factors."""
    pairs = list(filter(None, found))
    if not pairs:
        return None
    errors = log_error(field, [pair.estimate for pair in pairs], [pair.counted for pair in pairs])
    widths = [log_error(field, pair.range[1], pair.range[0]) for pair in pairs if pair.range]
    return {
        "scored": len(pairs),
        "error": _factor(np.sqrt(np.mean(errors**2))),
        "bias": _factor(errors.mean()),
        "in_range": sum(_holds(pair.range, pair.counted) for pair in pairs),
        "in_likely": sum(_holds(pair.likely, pair.counted) for pair in pairs) if pairs[0].likely else None,
        "range_width": _factor(np.mean(widths)) if widths else None,
    }


def _share_placed(pairs: Sequence[_Pair]) -> float:
    """The overlap of the estimated and the counted shares, whatever their totals.

    >>> _share_placed([_Pair(30, 5), _Pair(10, 5)])
    0.75
    """
    columns = np.array([(pair.estimate, pair.counted) for pair in pairs], float)
    return round(float((columns / columns.sum(axis=0).clip(min=1)).min(axis=1).sum()), 3)


def _holds(ends: Ends | None, count: int) -> bool:
    return ends is not None and ends[0] <= count <= ends[1]


def _factor(logarithm: np.floating) -> float:
    return round(float(np.exp(logarithm)), 2)
