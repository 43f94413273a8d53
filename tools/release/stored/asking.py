"""Puts questions to the running code. It uses released names only, so it suits every later release."""

import json
from io import StringIO
from pathlib import Path
from typing import Any

from django.apps import apps
from django.contrib.gis.geos import GEOSGeometry
from django.core.management import call_command
from django.db import models
from django.test import Client

from hazard.events import reporting
from hazard.gas import live as gas

from .exchanges import Exchange, Question, read_exchanges, write_exchanges

_JSON = "application/json"


class Asker:
    """A stranger and a user, each with a browser. It also does the report workers' job."""

    def __init__(self) -> None:
        self.stranger = _browser()
        self.user = _browser()

    def ask(self, question: Question) -> Exchange:
        if question.method == "ROWS":
            return Exchange(question, 200, _JSON, json.dumps(_rows(question.target), default=_plain).encode())
        if question.method == "RUN":
            call_command(*question.target.split(), stdout=StringIO())
            return Exchange(question, 200)
        browser = self.user if question.as_user else self.stranger
        headers = {"Authorization": f"Token {question.token}"} if question.token else {}
        if question.method == "GET":
            response = browser.get(question.target, headers=headers)
        elif question.document is None:
            response = browser.post(question.target, question.form, headers=headers)
        else:
            response = browser.post(question.target, json.dumps(question.document), _JSON, headers=headers)
        if question.method == "POST":
            publish_owed_reports()
        media_type = response.get("Content-Type", "").partition(";")[0]
        body = response.getvalue()
        if media_type == "text/html":
            body = json.dumps([text for text in question.mentions if text in body.decode()]).encode()
        return Exchange(question, response.status_code, media_type, body)


def ask_all(source: Path, target: Path) -> None:
    """Asks the questions of one file in their order, and writes them with the answers to another."""
    asker = Asker()
    write_exchanges(target, [asker.ask(exchange.question) for exchange in read_exchanges(source)])


def publish_owed_reports() -> None:
    for event in reporting.events_awaiting_a_report():
        reporting.publish_report(event.pk)
    for incident in gas.incidents_awaiting_a_report():
        gas.publish_report(incident.pk)


def _browser() -> Client:
    return Client(headers={"Host": "127.0.0.1:8000", "Accept-Language": "en"})


def _rows(label: str) -> dict[str, dict[str, Any]]:
    """By primary key. Packed columns are left to the other questions, so a migration may repack them."""
    model = apps.get_model(label)
    columns = [
        each.attname for each in model._meta.concrete_fields if not isinstance(each, models.BinaryField)
    ]
    rows = {}
    for row in model._base_manager.all():
        fields = {name: getattr(row, name) for name in columns}
        for relation in model._meta.many_to_many:
            fields[relation.name] = sorted(getattr(row, relation.name).values_list("pk", flat=True))
        rows[str(row.pk)] = fields
    return rows


def _plain(value: Any) -> Any:
    return value.coords if isinstance(value, GEOSGeometry) else str(value)
