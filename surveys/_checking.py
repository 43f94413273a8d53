"""Checks what was sent, for the form and the API alike. Every fault is named at once."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from hazard.formats import values
from hazard.formats.records import FormatError
from hazard.science.felt import score

from ._locating import location_from
from .limits import LONGEST_COMMENT, RESPONDENT
from .models import Branch, DamageGrade
from .opening import open_period
from .questions import Answers, Questionnaire, current_questionnaire, find_questionnaire

_CLOCK_ERROR = timedelta(minutes=10)
_UNSTORABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def checked_columns(fields: dict[str, Any], *, needs_time: bool) -> tuple[dict[str, Any], dict[str, str]]:
    """A response's columns, and the faults by field. A question's field is `answers.` and its key."""
    faults: dict[str, str] = {}

    def checked(name: str, check: Callable[[Any], Any], value: Any) -> Any:
        try:
            return check(value)
        except ValueError as error:
            faults[name] = str(error)

    checked("respondent", _respondent, fields.get("respondent"))
    columns = {
        "felt_at": checked("felt_at", _felt_at, fields.get("felt_at")) if needs_time else None,
        "branch": checked("where", _branch, fields.get("where")),
        "comment": checked("comment", _comment, fields.get("comment") or ""),
    }
    if location := checked("place", location_from, fields):
        columns |= location._asdict()
    questionnaire = checked("version", _questionnaire, fields.get("version"))
    if questionnaire and columns["branch"]:
        answers = _answers(questionnaire, columns["branch"], fields.get("answers") or {}, faults)
        if questionnaire.meaning(answers).cues:
            columns |= scored_columns(questionnaire, answers)
        elif not any(name.startswith("answers") for name in faults):
            faults["answers"] = _("Answer at least one question about the shaking.")
    return columns, faults


def scored_columns(questionnaire: Questionnaire, answers: Answers) -> dict[str, Any]:
    cues, damage = questionnaire.meaning(answers)
    return {
        "version_id": questionnaire.version,
        "answers": answers,
        "damage": damage,
        **score(cues)._asdict(),
    }


def _respondent(value: Any) -> None:
    if not (isinstance(value, str) and RESPONDENT.fullmatch(value)):
        raise ValueError(_("Give 16 to 100 random letters, digits or hyphens that stand for one person."))


def _branch(value: Any) -> str:
    if value not in Branch.values:
        raise ValueError(_("Say whether you were indoors or outdoors."))
    return value


def _felt_at(value: Any) -> datetime:
    try:
        moment = values.time("felt_at", str(value))
    except FormatError:
        raise ValueError(_("Give the date and the time, such as 2024-01-01 16:10.")) from None
    if moment > timezone.now() + _CLOCK_ERROR:
        raise ValueError(_("That time is in the future. Give it in Japan's time."))
    if moment < timezone.now() - open_period():
        raise ValueError(_("That is too long ago: its questionnaire has closed."))
    return moment


def _comment(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError(_("Give it as text."))
    text = _UNSTORABLE.sub("\ufffd", re.sub(r"\r\n?", "\n", value)).strip()
    if len(text) > LONGEST_COMMENT:
        raise ValueError(_("Shorten this to %(count)d characters.") % {"count": LONGEST_COMMENT})
    return text


def _questionnaire(version: Any) -> Questionnaire:
    """The one that the sender saw, even if it has been replaced since."""
    found = current_questionnaire() if version in (None, "") else find_questionnaire(version)
    if not found:
        raise ValueError(_("There is no such version of the questionnaire."))
    return found


def _answers(questionnaire: Questionnaire, branch: str, sent: Any, faults: dict[str, str]) -> Answers:
    """Answers to the other branch are dropped: the sender changed their mind about where they were."""
    if not isinstance(sent, dict):
        faults["answers"] = _("Give the chosen keys by question.")
        return {}
    for key in sent.keys() - questionnaire.choices.keys():
        faults[f"answers.{values.shown(key)}"] = _("There is no such question.")
    answers = {}
    for question in questionnaire.asked(branch):
        key, choices = question["key"], questionnaire.choices[question["key"]]
        given = sent.get(key) or []
        chosen = set(map(str, given if isinstance(given, list) else [given]))
        if chosen - choices.keys():
            faults[f"answers.{key}"] = _("Choose from: %(keys)s.") % {"keys": ", ".join(choices)}
        elif len(chosen) > 1 and not question["is_multiple"]:
            faults[f"answers.{key}"] = _("Choose only one.")
        elif len(chosen) > 1 and any(choices[choice]["damage"] == DamageGrade.NONE for choice in chosen):
            faults[f"answers.{key}"] = _("You ticked both damage and no damage. Keep one of them.")
        elif chosen:
            answers[key] = [choice for choice in choices if choice in chosen]
        elif question["is_required"]:
            faults[f"answers.{key}"] = _("Please answer this question.")
    return answers
