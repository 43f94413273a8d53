"""The questionnaire as a form: from its inputs to the fields of a submission, and back."""

from functools import lru_cache
from typing import Any

from django.http import QueryDict
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from hazard.events.reports.wording import translated
from hazard.formats.records import JST
from surveys.limits import LONGEST_COMMENT
from surveys.models import Branch
from surveys.questions import Questionnaire, current_questionnaire, find_questionnaire

_ANSWERS = "answers."


def submitted_fields(data: QueryDict) -> dict[str, Any]:
    answers = {name.removeprefix(_ANSWERS): keys for name, keys in data.lists() if name.startswith(_ANSWERS)}
    return data.dict() | {"answers": answers}


def form_context(data: QueryDict, faults: dict[str, str]) -> dict[str, Any]:
    questionnaire = find_questionnaire(data.get("version")) or current_questionnaire()
    return {
        "version": questionnaire.version,
        "questions": _html(questionnaire, data, faults)
        if data or faults
        else _blank(questionnaire, get_language()),
        "data": data.dict(),
        "felt_at": data.get("felt_at", f"{timezone.now().astimezone(JST):%Y-%m-%dT%H:%M}"),
        "faults": faults,
        "listed_faults": _listed(questionnaire, faults) if faults else [],
        "longest_comment": LONGEST_COMMENT,
    }


def distance_text(metres: float) -> str:
    """How well a respondent's place is known."""
    return f"{metres:g} m" if metres < 1000 else f"{metres / 1000:g} km"


@lru_cache(maxsize=4)
def _blank(questionnaire: Questionnaire, language: str) -> str:
    """`language` is the active one, and is here for the cache."""
    return _html(questionnaire, QueryDict(), {})


def _html(questionnaire: Questionnaire, data: QueryDict, faults: dict[str, str]) -> str:
    questions = [
        question | {"chosen": data.getlist(question["name"]), "fault": faults.get(question["name"], "")}
        for question in _questions(questionnaire)
    ]
    return render_to_string("frontend/survey/questions.html", {"questions": questions})


def _listed(questionnaire: Questionnaire, faults: dict[str, str]) -> list[tuple[str, str | None, str]]:
    """Each fault's field, its label if the form has that field, and its text, in the form's order."""
    labels = {
        "felt_at": _("When was it? (JST)"),
        "place": _("Your location"),
        **{question["name"]: question["text"] for question in _questions(questionnaire)},
        "comment": _("Anything else?"),
    }
    return [(name, labels.get(name), faults[name]) for name in labels | faults if name in faults]


def _questions(questionnaire: Questionnaire) -> list[dict[str, Any]]:
    where = {"name": "where", "text": _("Where were you when it shook?"), "is_required": True}
    return [where | {"choices": Branch.choices}] + [
        question
        | {
            "name": _ANSWERS + question["key"],
            "text": translated(question, "text"),
            "choices": [(choice["key"], translated(choice, "text")) for choice in question["choices"]],
        }
        for question in questionnaire.questions
    ]
