"""Versions of the questionnaire, and what a set of answers means under one."""

import json
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from django.db import transaction

import fixtures
from hazard.runtime.locks import lock_until_commit
from hazard.runtime.prepared import fetch_prepared
from hazard.science import scale
from hazard.science.felt import Cue

from .models import Branch, Choice, Question, QuestionnaireVersion

Answers = Mapping[str, Sequence[str]]

_QUESTION_KEYS = ("key", "text", "text_ja", "branch", "is_multiple", "is_required")
_CHOICE_KEYS = ("key", "text", "text_ja", "lowest", "highest", "damage")


class Meaning(NamedTuple):
    cues: list[Cue]
    damage: int | None  # the worst grade, or None where nothing was said about damage


class Questionnaire:
    """Questions and choices are plain data, with the keys of their models."""

    def __init__(self, version: int, questions: list[dict[str, Any]]) -> None:
        self.version, self.questions = version, questions
        self.choices = {q["key"]: {choice["key"]: choice for choice in q["choices"]} for q in questions}

    def asked(self, branch: str) -> list[dict[str, Any]]:
        return [question for question in self.questions if question["branch"] in ("", branch)]

    def chosen(self, answers: Answers) -> Iterator[dict[str, Any]]:
        return (self.choices[question][key] for question, keys in answers.items() for key in keys)

    def meaning(self, answers: Answers) -> Meaning:
        """A question gives one cue at most, so ten ticks in one list outvote nothing."""
        cues = []
        for question, keys in answers.items():
            if telling := list(filter(None, map(cue_of, self.chosen({question: keys})))):
                cues.append(max(telling, key=lambda cue: scale.CLASSES.index(cue.lowest)))
        grades = [choice["damage"] for choice in self.chosen(answers) if choice["damage"] is not None]
        return Meaning(cues, max(grades, default=None))


def cue_of(choice: dict[str, Any]) -> Cue | None:
    is_telling = choice["lowest"] or choice["highest"]
    return Cue(choice["lowest"] or scale.CLASSES[0], choice["highest"] or None) if is_telling else None


def current_questionnaire() -> Questionnaire:
    return questionnaire_of(fetch_prepared("SELECT max(id) FROM surveys_questionnaireversion")[0][0])


def find_questionnaire(version: object) -> Questionnaire | None:
    try:
        return questionnaire_of(int(str(version)))
    except (ValueError, QuestionnaireVersion.DoesNotExist):
        return None


@lru_cache(maxsize=64)
def questionnaire_of(version: int) -> Questionnaire:
    return Questionnaire(version, QuestionnaireVersion.objects.get(pk=version).questions)


@transaction.atomic
def publish_questions(saved_by: str) -> bool:
    """Puts the working copy into use, unless the answers of one branch could then give no intensity."""
    lock_until_commit("questions")  # or the later of two editors could publish without the other's change
    questions = [
        _as_dict(question, _QUESTION_KEYS) | {"choices": [_as_dict(c, _CHOICE_KEYS) for c in choices]}
        for question in Question.objects.prefetch_related("choices")
        if (choices := question.choices.all())
    ]
    draft, latest = Questionnaire(0, questions), QuestionnaireVersion.objects.first()
    if not all(any(cue_of(c) for q in draft.asked(branch) for c in q["choices"]) for branch in Branch.values):
        return False
    if not latest or latest.questions != questions:
        QuestionnaireVersion.objects.create(saved_by=saved_by, questions=questions)
    return True


@transaction.atomic
def replace_questions(questions: list[dict[str, Any]], saved_by: str) -> None:
    Question.objects.all().delete()
    for number, described in enumerate(questions, 1):
        columns = {key: value for key, value in described.items() if key != "choices"}
        question = Question.objects.create(position=10 * number, **columns)
        Choice.objects.bulk_create(
            Choice(question=question, position=10 * place, **choice)
            for place, choice in enumerate(described["choices"], 1)
        )
    publish_questions(saved_by)


def load_starter_questions() -> None:
    replace_questions(json.loads((fixtures.FOLDER / "questionnaire.json").read_bytes()), saved_by="")


def _as_dict(row: Question | Choice, keys: Sequence[str]) -> dict[str, Any]:
    return {key: getattr(row, key) for key in keys}
