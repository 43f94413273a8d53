"""Generated responses for drills. They are drawn from the estimate, so they are no evidence for it."""

import json
from typing import Any

import numpy as np
from django.db import transaction
from django.utils import timezone

from hazard.events.models import Event, Kind
from hazard.events.reports.published import open_report
from hazard.runtime.bulk import copy_rows
from hazard.science import scale
from hazard.science.felt import Cue
from hazard.science.fujimoto_midorikawa import intensity_from_pgv

from ._checking import scored_columns
from .models import Branch, PendingChange, Response
from .questions import Questionnaire, cue_of, current_questionnaire

# All assumed.
_PERSON_SIGMA, _ANSWER_SIGMA = 0.4, 0.3
_INDOOR_SHARE, _SKIPPED_SHARE = 0.8, 0.2
_TICKED_SHARES = (0, 0.6, 0.15, 0.03)  # of the damage that the intensity allows, by grade
_ACCURACY_M = 30


@transaction.atomic
def generate_responses(event: Event, count: int, seed: int = 0) -> None:
    """From where people are, and the more often the harder it shook."""
    if event.kind != Kind.DRILL:
        raise ValueError("Only a drill takes generated responses")
    report, random = open_report(event.latest_report_id), np.random.default_rng(seed)
    grid, questionnaire = report.grid, current_questionnaire()
    pgv_cm_s = np.nan_to_num(report.surface.on_cells(grid.cells) * grid.amplification)
    cumulative = (grid.night_population * pgv_cm_s).cumsum(dtype=float)
    cells = np.searchsorted(cumulative, random.uniform(0, cumulative[-1], count))
    lat, lon = grid.centre_of(cells)
    felt = random.normal(intensity_from_pgv(pgv_cm_s[cells]), _PERSON_SIGMA)
    places = zip(lat, lon, grid.municipality_of(cells).tolist(), felt, strict=True)
    shared = {
        "event_id": event.pk, "received_at": timezone.now(), "is_generated": True, "comment": "",
        "located_by": str(Response.LocatedBy.GPS), "accuracy_m": _ACCURACY_M,
    }  # fmt: skip
    rows = [
        shared
        | {"lat": north, "lon": east, "municipality": code}
        | _answered(questionnaire, intensity, random)
        for north, east, code, intensity in places
    ]
    scored = [row for row in rows if "intensity" in row]
    if scored:
        copy_rows(Response, list(scored[0]), (list(row.values()) for row in scored))
        PendingChange.objects.create(event=event)


def _answered(questionnaire: Questionnaire, intensity: float, random: np.random.Generator) -> dict[str, Any]:
    branch = str(Branch.INDOORS if random.random() < _INDOOR_SHARE else Branch.OUTDOORS)
    answers = {
        question["key"]: keys
        for question in questionnaire.asked(branch)
        if (question["is_required"] or random.random() > _SKIPPED_SHARE)
        and (keys := _chosen(question, random.normal(intensity, _ANSWER_SIGMA), random))
    }
    if not questionnaire.meaning(answers).cues:
        return {}
    return scored_columns(questionnaire, answers) | {"branch": branch, "answers": json.dumps(answers)}


def _chosen(question: dict[str, Any], intensity: float, random: np.random.Generator) -> list[str]:
    cues = {choice["key"]: cue for choice in question["choices"] if (cue := cue_of(choice))}
    fitting = [key for key, cue in cues.items() if _allows(cue, intensity)]
    if not question["is_multiple"]:
        return [fitting[random.integers(len(fitting))]] if fitting else []
    grades = {choice["key"]: choice["damage"] for choice in question["choices"]}
    ticked = [key for key in fitting if random.random() < _TICKED_SHARES[grades[key] or 0]]
    return ticked or [key for key, grade in grades.items() if grade == 0][:1]


def _allows(cue: Cue, intensity: float) -> bool:
    above = scale.CLASSES[scale.CLASSES.index(cue.highest or "7") + 1 :]
    ceiling = scale.LOWER_LIMITS[above[0]] if above else np.inf
    return scale.LOWER_LIMITS.get(cue.lowest, -np.inf) <= intensity < ceiling
