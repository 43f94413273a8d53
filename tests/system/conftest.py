import psycopg
import pytest
from django.conf import settings
from django.db import connection

from jrisq.services.postgres import Postgres
from jrisq.services.redis import Redis
from tests.running import Installation


@pytest.fixture(scope="session")
def outside_servers(django_db_setup, django_db_blocker):
    """DATABASE_URL and CELERY_BROKER_URL for a copy of the tests' database, and a queue of its own."""
    with django_db_blocker.unblock():
        connection.close()
    url = Postgres(settings.JRISQ_HOME).url().replace("postgis:", "postgres:").removesuffix("jrisq")
    with psycopg.connect(url + "postgres", autocommit=True) as database:
        database.execute("CREATE DATABASE outside TEMPLATE jrisq")
    return {
        "DATABASE_URL": url + "outside",
        "CELERY_BROKER_URL": Redis(settings.JRISQ_HOME).url() + "?virtual_host=1",
    }


@pytest.fixture(scope="session")
def installation(outside_servers, tmp_path_factory):
    return Installation(tmp_path_factory.mktemp("home"), JRISQ_QUIET_PERIOD_S="4", **outside_servers)


@pytest.fixture(scope="session")
def token(installation):
    return installation.output("token", "system tests")


@pytest.fixture(scope="package")
def site(installation):
    with installation.serving() as site:
        yield site
