from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import OperationalError, connection, connections, transaction

from hazard.runtime.prepared import fetch_prepared

OWN_PROCESS = "SELECT pg_backend_pid()"


@pytest.fixture
def in_a_thread(db):
    """It has a connection of its own, outside the test's transaction."""
    with ThreadPoolExecutor(1) as pool:
        yield lambda work, *arguments: pool.submit(work, *arguments).result()
        pool.submit(connections.close_all)


def end(backend):
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_terminate_backend(%s, 5000)", [backend])


def test_a_connection_that_has_died_is_replaced(in_a_thread):
    ((first,),) = in_a_thread(fetch_prepared, OWN_PROCESS)
    assert in_a_thread(fetch_prepared, OWN_PROCESS) == [(first,)]
    end(first)
    assert in_a_thread(fetch_prepared, OWN_PROCESS) != [(first,)]


def test_but_not_in_the_middle_of_a_transaction(in_a_thread):
    block = transaction.atomic()
    in_a_thread(block.__enter__)
    end(in_a_thread(fetch_prepared, OWN_PROCESS)[0][0])
    with pytest.raises(OperationalError):
        in_a_thread(fetch_prepared, OWN_PROCESS)
