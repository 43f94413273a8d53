import json
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from email import message_from_bytes, policy
from io import StringIO

import psycopg
import pytest
from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.utils import timezone, translation
from hypothesis import settings as hypothesis_settings

from hazard.alerts._planning import plan_changed_events
from hazard.alerts._readers import DESTINATIONS
from hazard.alerts._smtp import close_idle_connections
from hazard.alerts.deliveries import deliver_due
from hazard.alerts.destinations import add_destination
from hazard.alerts.models import Delivery, Destination, Mail, Subscriber
from hazard.alerts.outbox import dispatch_one_round
from hazard.alerts.subscriptions import change_subscription
from hazard.events.intake.tokens import issue_token
from hazard.events.models import Event
from hazard.events.reports.publishing import (
    events_awaiting_a_report,
    finalise_quiet_events,
    publish_report,
    warm_up,
)
from hazard.inventory.datasets import current_dataset
from hazard.inventory.grid import grid_of
from hazard.runtime.models import FailingItem
from jrisq.installation import prepare_database
from jrisq.mail_settings import smtp_settings
from jrisq.services.postgres import Postgres
from jrisq.services.selection import private_servers
from tests.publishers import channels
from tests.smtp import SmtpServer

from .running import OPEN_SITES, REFERENCE_DATA

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    yield
    if hasattr(config, "workerinput"):
        items.sort(key=turn_of)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """A site that a fixture serves never sees the test's error, so its logs are added here."""
    report = yield
    if report.failed:
        report.sections += [(f"Site at {site.address}", site.diagnosis()) for site in OPEN_SITES]
    return report


def turn_of(item):
    """In parallel, one process takes the site's tests, and so loads the starter data. The other starts with
    tests that need not wait for those. Short tests go last, so that neither is left to finish alone."""
    groups = [marker.args[0] for marker in item.iter_markers("xdist_group")]
    needs_database = {"copy_database", "db"} & set(item.fixturenames) or item.get_closest_marker("django_db")
    is_long = groups or "reference" in item.fixturenames
    return "site" not in groups, bool(needs_database or groups), not is_long


@pytest.fixture(scope="session")
def copy_database(django_db_blocker):
    """Starts the private servers, loads the starter data once, and makes copies of that database."""
    server_url = Postgres(settings.JRISQ_HOME).url().replace("postgis:", "postgres:").removesuffix("jrisq")

    @contextmanager
    def alone():
        """PostgreSQL copies only a database that nobody is connected to."""
        with psycopg.connect(server_url + "postgres", autocommit=True) as server:
            server.execute("SELECT pg_advisory_lock(1)")
            yield server

    def copy_database(name):
        with alone() as server:
            strategy = "STRATEGY FILE_COPY" if server.info.server_version >= 150_000 else ""
            server.execute(f"DROP DATABASE IF EXISTS {name}")  # from an earlier run in the same home
            server.execute(f"CREATE DATABASE {name} TEMPLATE jrisq {strategy}")
        return server_url + name

    with ExitStack() as stack:
        for server in private_servers(settings.JRISQ_HOME):
            stack.enter_context(server.in_use())
        with alone() as server, django_db_blocker.unblock():
            for safeguard in ("fsync", "full_page_writes"):  # against a power cut, which ends the tests too
                server.execute(f"ALTER SYSTEM SET {safeguard} = off")
            server.execute("SELECT pg_reload_conf()")
            prepare_database()
            warm_up()  # or every process that starts before Numba's cache is written would compile too
            connection.close()
        yield copy_database


@pytest.fixture(scope="session")
def django_db_setup(copy_database, worker_id):
    """A database for each test process. Each test is rolled back."""
    copy_database(worker_id)
    connection.settings_dict["NAME"] = worker_id


@pytest.fixture(scope="session")
def reference():
    if not REFERENCE_DATA.is_dir():
        pytest.skip("the reference data are absent: set JRISQ_REFERENCE_DATA")
    return REFERENCE_DATA


@pytest.fixture
def grid(db):
    return grid_of(current_dataset())


class Api:
    """The HTTP API in this process. tests/system has the same with real workers."""

    def __init__(self, client):
        self.client, self.token = client, issue_token("tests")

    def send(self, body, content_type="application/octet-stream"):
        body = json.dumps(body) if isinstance(body, list | dict) else body
        headers = {"Authorization": f"Token {self.token}"}
        return self.client.generic("POST", "/api/v1/observations/", body, content_type, headers=headers)

    def post(self, body, report=True):
        response = self.send(body)
        assert response.status_code == 202, response.content
        if report:
            self.catch_up()
        return response.json()

    def catch_up(self):
        for event in events_awaiting_a_report():
            publish_report(event.pk)

    def get(self, path):
        response = self.client.get(f"/api/v1/{path}")
        assert response.status_code == 200, response.content
        return response.json()

    def events(self, query=""):
        return self.get(f"events/?{query}")["results"]

    def latest(self, event=None):
        """Of the event, or of the only one."""
        (event,) = [event] if event else self.events()
        return self.get(f"events/{event['id']}/reports/latest/")

    def part(self, report, name):
        return self.get(f"events/{report['event']}/reports/{report['number']}/{name}/")[name]


@pytest.fixture
def api(db, client):
    return Api(client)


@pytest.fixture
def write(tmp_path):
    def write(content, name="input.csv"):
        content = json.dumps(content) if isinstance(content, list | dict) else content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.fixture
def command(db):
    def command(*arguments):
        stdout, command.stderr = StringIO(), StringIO()
        call_command(*map(str, arguments), stdout=stdout, stderr=command.stderr)
        return stdout.getvalue()

    return command


@pytest.fixture
def estimate(command):
    return lambda *arguments: json.loads(command("estimate", *arguments, "--json"))


@pytest.fixture
def go_quiet(db):
    """Lets the quiet period pass."""

    def go_quiet():
        Event.objects.update(revised_at=timezone.now() - timedelta(days=1))
        finalise_quiet_events()

    return go_quiet


@pytest.fixture(autouse=True)
def english():
    """A request leaves its language on the thread."""
    translation.deactivate()


@pytest.fixture(autouse=True)
def quick_passwords(settings):
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]


@pytest.fixture
def act(admin_client):
    """Runs an action of a list page on some rows."""

    def act(page, action, *rows, client=admin_client, **fields):
        data = {"action": action, "_selected_action": [row.pk for row in rows]} | fields
        return client.post(f"/admin/{page}/", data, follow=True)

    return act


class Faults:
    """Makes one item's work fail, and watches the failure as an operator would."""

    MESSAGE = "a private detail"

    def __init__(self, client):
        self._client, self._patches = client, pytest.MonkeyPatch()
        self.tries = 0

    def spoil(self, module, name, is_spoiled):
        """The function does its work first, so that there is something to roll back."""
        sound = getattr(module, name)

        def spoiled(*arguments, **options):
            result = sound(*arguments, **options)
            if is_spoiled(*arguments, **options):
                self.tries += 1
                raise RuntimeError(self.MESSAGE)
            return result

        self._patches.setattr(module, name, spoiled)

    def mend(self):
        self._patches.undo()

    def let_waits_pass(self):
        FailingItem.objects.update(next_try_at=timezone.now())

    def hold_waits(self):
        """So that a slow machine does not outlast the first wait."""
        FailingItem.objects.update(next_try_at=timezone.now() + timedelta(hours=1))

    def shown(self):
        """The public count of failing items by area, and their most tries."""
        health, page = self._client.get("/healthz"), self._client.get("/status/").text
        failing = health.json()["failing"]
        shown = {area: (row["count"], row["most_attempts"]) for area, row in failing.items() if row["count"]}
        assert ('id="failing"' in page) == bool(shown)
        assert self.MESSAGE not in page + health.text
        return shown


@pytest.fixture
def faults(db, client):
    faults = Faults(client)
    yield faults
    faults.mend()


@pytest.fixture
def smtp(db, settings):
    with SmtpServer() as server:
        settings.JRISQ_HAS_SMTP, settings.JRISQ_SITE_URL = True, "https://quake.example"
        for name, value in smtp_settings(server.url).items():
            setattr(settings, name, value)
        yield server
        close_idle_connections(0)


@pytest.fixture
def subscribe(db):
    def subscribe(email, thresholds, language="en", wants_drills=False):
        change_subscription(Subscriber(email=email), thresholds, language=language, wants_drills=wants_drills)

    return subscribe


@pytest.fixture
def dispatch(smtp):
    """Empties the outbox, and returns the subjects that left. `waited` lets every delay run out first."""

    def dispatch(waited=False):
        before = len(smtp.received)
        if waited:
            dispatch_one_round()
            Mail.objects.update(due_at=timezone.now())
        while dispatch_one_round():
            pass
        return [
            message_from_bytes(raw, policy=policy.default)["Subject"] for *_, raw in smtp.received[before:]
        ]

    return dispatch


@pytest.fixture
def receiver(db, settings):
    """Starts a local server for a channel, and gives it a `destination` with `add_destination`'s options."""
    settings.JRISQ_CHANNEL_NETWORKS = ["127.0.0.1/32"]
    settings.JRISQ_SITE_URL = "https://quake.example"
    servers = (channels.WebhookReceiver, channels.Slack, channels.Teams, channels.Line)

    def receiver(channel="webhook", language="en", name="Duty room", **options):
        server = stack.enter_context(next(each for each in servers if each.channel == channel)())
        if channel == "line":
            settings.JRISQ_LINE_URL = server.api
        server.destination = add_destination(
            name, channel, server.address, secret=server.secret, language=language, **options
        )
        return server

    with ExitStack() as stack:
        yield receiver


@pytest.fixture
def deliver(db):
    """Delivers what can go to destinations. `waited` lets every rest and delay run out first."""

    def deliver(waited=False):
        if waited:
            plan_changed_events(DESTINATIONS)
            Destination.objects.update(rests_until=None)
            Delivery.objects.update(due_at=timezone.now())
        deliver_due()

    return deliver
