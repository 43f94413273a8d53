"""Fills a new installation as its users would: by commands, the API, the pages and the admin."""

import json
import re
import secrets
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from email import message_from_bytes, policy
from io import StringIO
from pathlib import Path
from typing import Any

from aiosmtpd.controller import Controller
from django.apps import apps
from django.contrib.auth.models import Permission, User
from django.core.management import call_command
from django.forms import BaseForm
from django.test import override_settings
from django.test.utils import setup_test_environment

from hazard.events.reporting import finalise_quiet_events
from jrisq.celery import app

from . import inputs
from .asking import Asker, publish_owed_reports
from .country import EAST, WEST
from .exchanges import Exchange, Question, write_exchanges
from .questions import ADMIN, EDITED_METHOD, SUBSCRIBER, Keepsakes, questions_about


def fill_installation(questions_path: Path) -> None:
    """Stores one of everything, and writes the questions to ask about it."""
    setup_test_environment()  # so that a page's forms can be read from its context
    app.loader.import_default_modules()
    with _mail_server() as mailbox:
        keepsakes = _Users(mailbox).use_everything()
    write_exchanges(questions_path, [Exchange(question) for question in questions_about(keepsakes)])


class _Mailbox:
    def __init__(self) -> None:
        self._texts: list[str] = []

    async def handle_DATA(self, server: Any, session: Any, envelope: Any) -> str:
        mail: Any = message_from_bytes(envelope.content, policy=policy.default)
        self._texts.append(mail.get_content())
        return "250 OK"

    def link(self, start: str) -> str:
        """The path and query of the first link that starts so."""
        return re.findall(rf"https?://[^/]+({start}\S+)", "\n".join(self._texts))[0]


@contextmanager
def _mail_server() -> Iterator[_Mailbox]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    mailbox = _Mailbox()
    server = Controller(mailbox, "127.0.0.1", port, server_hostname="localhost")
    server.start()
    try:
        with override_settings(JRISQ_HAS_SMTP=True, EMAIL_HOST="127.0.0.1", EMAIL_PORT=port):
            yield mailbox
    finally:
        server.stop()


def _command(*arguments: str) -> str:
    printed = StringIO()
    call_command(*arguments, stdout=printed)
    return printed.getvalue().strip()


def _with_file(name: str, text: str, *arguments: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"generated-{name}.{'json' if text.startswith('{') else 'csv'}")
        path.write_text(text, "utf-8")
        _command(*arguments, str(path))


def _work(*tasks: str) -> None:
    """Does what the scheduler would ask of the workers."""
    for name in tasks:
        app.tasks[name]()
        publish_owed_reports()


def _pk(label: str, **lookup: Any) -> int:
    return apps.get_model(label).objects.get(**lookup).pk


class _Users:
    def __init__(self, mailbox: _Mailbox) -> None:
        self._mailbox = mailbox
        self._asker = Asker()
        self._password = secrets.token_urlsafe()
        self._feed_token = _command("token", "generated feed")  # the first command makes the database
        User.objects.create_superuser(ADMIN, "admin@example.org", self._password)
        self._submit("/login/", username=ADMIN, password=self._password)

    def use_everything(self) -> Keepsakes:
        user_token = self._add_operator()
        revoked_token = _command("token", "generated, revoked")
        _command("token", "generated, revoked", "--revoke")
        self._load_files()
        self._edit_method()
        self._subscribe()
        self._teach_station_terms()
        refined = self._observe(inputs.readings(inputs.REFINED_DAY)[:12])
        self._observe(inputs.readings(inputs.REFINED_DAY)[12:])
        receipt = self._respond(refined)
        self._submit(
            "/admin/events/surveyeddamage/add/",
            event=refined,
            place=WEST.name,
            destroyed=310,
            source="Generated",
        )
        with override_settings(JRISQ_INTERPOLATION="delaunay"):
            delaunay = self._observe(inputs.readings(inputs.DELAUNAY_DAY))
        self._observe(inputs.telegram(inputs.TELEGRAM_DAY))
        withdrawn = self._observe(inputs.readings(inputs.WITHDRAWN_DAY))
        withdrawal = {
            "action": "withdraw",
            "_selected_action": withdrawn,
            "reason": "Generated fault",
            "confirmed": 1,
        }
        self._submit("/admin/events/event/", **withdrawal)
        incident = self._run_gas_incident(user_token)
        _work("hazard.tanks.tasks.sweep", "surveys.tasks.refresh", "hazard.alerts.tasks.dispatch")
        self._edit(self._asker.user.get("/admin/events/triggersettings/")["Location"], quiet_period_s=900)
        _with_file("moved-station", inputs.moved_station(), "load", "stations")
        return Keepsakes(
            password=self._password,
            feed_token=self._feed_token,
            user_token=user_token,
            revoked_token=revoked_token,
            receipt=receipt,
            manage_link=self._mailbox.link("/subscription/"),
            unsubscribe_link=self._mailbox.link("/unsubscribe/"),
            reader_link=self._mailbox.link("/m/"),
            refined_event=refined,
            delaunay_event=delaunay,
            gas_incident=incident,
        )

    def _add_operator(self) -> str:
        operator = User.objects.create_user("operator", "operator@example.org")
        granted = Permission.objects.filter(
            content_type__app_label__in=["gas", "tanks"],
            codename__in=["view_network", "add_batch", "view_sloshing"],
        )
        self._edit(f"/admin/auth/user/{operator.pk}/change/", user_permissions=[each.pk for each in granted])
        return _command("token", "generated operator", "--user", "operator")

    def _load_files(self) -> None:
        for kind, text in inputs.files_to_load().items():
            _with_file(kind, text, "load", kind)
        _with_file("record", inputs.strong_motion_record(), "tanks", "learn", "--site", inputs.TANK_SITE)
        operator = _pk("auth.User", username="operator")
        self._edit("/admin/gas/watcher/add/", user=operator, language="ja")
        site = _pk("tanks.Site", code=inputs.TANK_SITE)
        self._edit("/admin/tanks/subscription/add/", user=operator, site=site, language="en")

    def _edit_method(self) -> None:
        page = (
            f"/admin/inventory/fragilitymethod/{_pk('inventory.FragilityMethod', slug=EDITED_METHOD)}/change/"
        )
        self._edit(page, name="Edited method", source="Edited for tests", **{"curves-0-destroyed_zeta": 0.31})

    def _subscribe(self) -> None:
        areas = {"areas-TOTAL_FORMS": 1, "areas-INITIAL_FORMS": 0, "areas-0-place": WEST.name}
        form = areas | {"areas-0-threshold": "4", "email": SUBSCRIBER, "language": "en"}
        self._ask(Question("POST", "/subscribe/", form=form))
        _work("hazard.alerts.tasks.dispatch")
        self._ask(Question("POST", self._mailbox.link("/subscribe/confirm/"), 302))

    def _teach_station_terms(self) -> None:
        self._observe(inputs.readings(inputs.TEACHING_DAY))
        with override_settings(JRISQ_QUIET_PERIOD_S=0):
            finalise_quiet_events()
        _work("hazard.events.tasks.learn_station_terms")

    def _observe(self, document: Any) -> int:
        receipt = self._ask(
            Question("POST", "/api/v1/observations/", 202, self._feed_token, document=document)
        )
        _work("hazard.alerts.tasks.dispatch")
        return json.loads(receipt.body)["events"][0]

    def _respond(self, event: int) -> str:
        """The respondents are far enough from every station to give felt cells."""
        lat, lon = EAST.centre
        for number in range(12):
            response = {
                "respondent": f"generated-{number:010}",
                "where": "indoors",
                "answers": {"felt_indoors": "frightening", "moving": "holding_on"},
                "lat": lat + number % 2 / 100,
                "lon": lon + 0.003,
                "accuracy_m": 20,
                "comment": f"生成した回答 {number}",
            }
            headers = {"X-Forwarded-For": f"2001:db8:{number + 1:x}::1"}
            path = f"/api/v1/events/{event}/responses/"
            answer = self._asker.stranger.post(path, response, "application/json", headers=headers)
        _work("surveys.tasks.refresh", "surveys.tasks.share")
        return answer.json()["receipt"]

    def _run_gas_incident(self, token: str) -> int:
        for after_s, si_cm_s in ((0, 50), (20, 75)):
            batch = inputs.gas_readings(after_s, si_cm_s)
            receipt = self._ask(Question("POST", "/api/v1/gas/readings/", 202, token, document=batch))
        (incident,) = json.loads(receipt.body)["incidents"]
        _work("hazard.gas.tasks.sweep")
        self._submit(
            "/gas/_/decide/", incident=incident, report=2, block="A", decision="stop", note="Generated"
        )
        _command("gas", "risk", "--years", "30", "--start", "2024")
        return incident

    def _ask(self, question: Question) -> Exchange:
        exchange = self._asker.ask(question)
        if exchange.status != question.status:
            raise RuntimeError(f"{question} gave {exchange.status}: {exchange.body.decode()}")
        return exchange

    def _submit(self, page: str, **fields: Any) -> None:
        self._ask(Question("POST", page, 302, as_user=True, form=fields))

    def _edit(self, page: str, **changes: Any) -> None:
        """Saves a page of the admin, with the fields that are not changed as it shows them."""
        context = self._asker.user.get(page).context
        forms: list[BaseForm] = [context["adminform"].form]
        for inline in context["inline_admin_formsets"]:
            forms += [inline.formset.management_form, *inline.formset.forms]
        shown: dict[str, Any] = {}
        for field in (field for form in forms for field in form):
            if (value := field.value()) is None or value is False:
                continue
            if hasattr(field.field.widget, "decompress"):  # a date and a time, in two boxes
                parts = field.field.widget.decompress(value)
                shown |= {f"{field.html_name}_{number}": part for number, part in enumerate(parts)}
            else:
                shown[field.html_name] = value
        self._submit(page, **shown | changes)
