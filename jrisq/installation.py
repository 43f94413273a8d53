"""Makes a database ready to use, whatever state it is in."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.contrib.auth import get_user_model
from django.core.management import call_command
from django.db import Error, connection
from django.db.migrations.executor import MigrationExecutor

from hazard.alerts.models import Subscriber
from hazard.alerts.subscriptions import change_subscription
from hazard.doctor.demo_marks import DEMO_ADMIN, DEMO_DOMAIN, DEMO_PASSWORD_FILE
from hazard.gas.fragility import load_starter_fragility
from hazard.gas.models import BreakCurve
from hazard.inventory.leading import load_shipped_fit
from hazard.inventory.models import Dataset, FragilityMethod, TownList
from hazard.inventory.starter import load_starter_data, load_town_lists
from hazard.tanks.loading import load_shipped_data
from hazard.tanks.models import Zone
from surveys.models import QuestionnaireVersion
from surveys.questions import load_starter_questions

from ._readiness import INSTALLATION_LOCK
from ._terminal import say
from .home import stored_secret

ADMIN_NAME = DEMO_ADMIN

_MIYAGI = "04"


def prepare_database() -> None:
    """Migrates, and loads the starter data into a new database. Commands that start together take turns."""
    with installation_lock():
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", verbosity=0, interactive=False)
        # `_readiness` looks for the same rows.
        if not Dataset.objects.exists():
            load_starter_data(say("Loading the starter data"))
        if not FragilityMethod.objects.filter(leads=True).exists():
            load_shipped_fit()
        if not TownList.objects.exists():
            load_town_lists()
        if not QuestionnaireVersion.objects.exists():
            load_starter_questions()
        if not BreakCurve.objects.exists():
            load_starter_fragility()
        if not Zone.objects.exists():
            load_shipped_data()


@contextmanager
def installation_lock() -> Iterator[None]:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT pg_advisory_lock({INSTALLATION_LOCK})")
        try:
            yield
        finally:
            with suppress(Error):  # a connection that has ended has let go of it
                cursor.execute(f"SELECT pg_advisory_unlock({INSTALLATION_LOCK})")


def admin_password() -> str | None:
    """The generated password of the demo's admin, who is made when missing. None once it has been changed."""
    password = stored_secret(settings.JRISQ_HOME / DEMO_PASSWORD_FILE, 12)
    users = get_user_model().objects
    admin = users.filter(username=ADMIN_NAME).first() or users.create_superuser(ADMIN_NAME, password=password)
    return password if admin.check_password(password) else None


def add_demo_subscribers() -> None:
    """One reader per language for the drill's mail, until there are others. The addresses cannot exist."""
    if not Subscriber.objects.exists():
        for language, _ in settings.LANGUAGES:
            subscriber = Subscriber(email=f"demo-{language}{DEMO_DOMAIN}")
            change_subscription(subscriber, {_MIYAGI: "5-"}, language=language, wants_drills=True)
