"""Preliminary reports beside the final one, from bulletins made from its readings and from JMA's own."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from hazard.formats.history import SAME_EARTHQUAKE_WITHIN
from hazard.formats.records import AreaMember
from hazard.inventory.datasets import current_dataset
from hazard.inventory.grid import grid_of

from ..estimation.estimates import compute_estimate
from ..estimation.preliminary import Extents, areas_of_a_bulletin, extents_of
from ..readings.evidence import Evidence
from ..report_types import Conditions, Figures

_CLASSES = ("5-", "6-")
_FACTOR = 2
_FEW_PEOPLE = 10_000  # added to both sides, so that nobody against a hamlet is no miss


@dataclass(frozen=True)
class Bulletins:
    """What the scoring of preliminary reports has besides the earthquakes."""

    area_members: frozenset[AreaMember] = frozenset()  # JMA's areas, as far as they are known
    sent: Sequence[tuple[str, Evidence]] = ()  # real bulletins, each with a name


def score_bulletins(
    earthquakes: Mapping[str, Evidence],
    finals: Mapping[str, Figures],
    given: Bulletins,
    conditions: Conditions,
) -> dict[str, Any]:
    """Only earthquakes that reached 5- are scored, since the others would be right for nothing."""
    extents = extents_of(given.area_members)
    known = {"known": given.area_members, "shipped": frozenset[AreaMember]()}

    def scores(bulletin: Evidence, final: Figures) -> dict[str, Any]:
        return {case: _score(bulletin, members, final, conditions) for case, members in known.items()}

    made: dict[str, dict[str, Any]] = {}
    for name, evidence in earthquakes.items():
        bulletin = made_bulletin(evidence, extents)
        if bulletin.areas and finals[name]["exposure"]["5-"]:
            located = replace(bulletin, hypocentre=evidence.hypocentre)
            with_hypocentre = evidence.hypocentre and _score(
                located, given.area_members, finals[name], conditions
            )
            made[name] = scores(bulletin, finals[name]) | {"with_hypocentre": with_hypocentre}
    sent = {
        name: {"earthquake": own, **scores(bulletin, finals[own])}
        for name, bulletin in given.sent
        if (own := _earthquake_of(bulletin, earthquakes))
    }
    return {
        "municipalities_known": len(extents.learned),
        "made": made,
        "sent": sent,
        "totals": {
            case: _totals(each[case] for each in made.values() if each[case])
            for case in (*known, "with_hypocentre")
        },
    }


def made_bulletin(evidence: Evidence, extents: Extents) -> Evidence:
    """What JMA would list once every station has reported. It has no hypocentre."""
    areas = areas_of_a_bulletin(evidence.readings, grid_of(current_dataset()), extents)
    return Evidence((), (), None, evidence.origin_time, cancelled=False, areas=areas)


def _earthquake_of(bulletin: Evidence, earthquakes: Mapping[str, Evidence]) -> str | None:
    """The fullest of those at its time."""
    time = bulletin.origin_time
    at_its_time = [
        name
        for name, evidence in earthquakes.items()
        if time and evidence.origin_time and abs(evidence.origin_time - time) < SAME_EARTHQUAKE_WITHIN
    ]
    return max(at_its_time, key=lambda name: len(earthquakes[name].readings), default=None)


def _score(
    bulletin: Evidence, members: frozenset[AreaMember], final: Figures, conditions: Conditions
) -> dict[str, Any]:
    summary = compute_estimate(bulletin, current_dataset(), conditions, area_members=members).summary
    ranges = summary["ranges"]
    scores = {}
    for name in _CLASSES:
        people, final_people = summary["exposure"][name] or 0, final["exposure"][name] or 0
        low, high = ranges["exposure"][name] if ranges else (people, people)
        ratio = (people + _FEW_PEOPLE) / (final_people + _FEW_PEOPLE)
        scores[name] = {
            "people": people,
            "range": [low, high],
            "final": final_people,
            "is_within_2x": 1 / _FACTOR <= ratio <= _FACTOR,
            "is_in_range": low <= final_people <= high,
        }
    return scores


def _totals(scores: Iterable[dict[str, Any]]) -> dict[str, Any]:
    scores = list(scores)
    return {
        name: {
            "earthquakes": len(scores),
            "within_2x": sum(each[name]["is_within_2x"] for each in scores),
            "in_range": sum(each[name]["is_in_range"] for each in scores),
        }
        for name in _CLASSES
    }
