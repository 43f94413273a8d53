"""Responses as CSV, for staff. It holds positions and comments, and none of the hashes."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.http import StreamingHttpResponse

from hazard.formats.records import JST
from hazard.formats.spreadsheet import csv_chunks

from ..questions import questionnaire_of

_COLUMNS = (
    "id", "event", "event__kind", "is_generated", "received_at", "felt_at", "lat", "lon", "accuracy_m",
    "located_by", "is_coarsened", "municipality", "intensity", "lowest", "highest", "damage", "flag",
    "verdict", "version", "branch", "comment",
)  # fmt: skip
_CLASS_WORDS = str.maketrans({"-": " lower", "+": " upper"})  # Excel can take "5-" for the number -5


def export(responses: QuerySet) -> StreamingHttpResponse:
    headers = {"Content-Disposition": 'attachment; filename="jrisq-responses.csv"'}
    return StreamingHttpResponse(csv_chunks(_rows(responses)), "text/csv; charset=utf-8", headers=headers)


def _rows(responses: QuerySet) -> Iterator[list[Any]]:
    versions = responses.order_by("version_id").values_list("version", flat=True).distinct()
    questions = dict.fromkeys(key for version in versions for key in questionnaire_of(version).choices)
    yield [*(name.removeprefix("event__") for name in _COLUMNS), *(f"answers.{key}" for key in questions)]
    for answers, *cells in responses.order_by("pk").values_list("answers", *_COLUMNS).iterator():
        yield [*map(_written, _COLUMNS, cells), *(" ".join(answers.get(key, ())) for key in questions)]


def _written(column: str, cell: Any) -> Any:
    if isinstance(cell, datetime):
        return cell.astimezone(JST).isoformat(timespec="seconds")
    return cell.translate(_CLASS_WORDS) if column in ("lowest", "highest") else cell
