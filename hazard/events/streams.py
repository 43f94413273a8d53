"""A stream is all live data, or one replay or drill. Readings are grouped only within their stream."""

from dataclasses import dataclass

from django.db import connection


@dataclass(frozen=True)
class Stream:
    name: str
    kind: str


LIVE = Stream("live", "live")
TRAINING = Stream("training", "drill")  # JMA's own training and test telegrams


def lock_stream(stream: str, *, shared: bool = False) -> None:
    """Until the transaction ends, keeps out whoever would regroup the stream's readings."""
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(hashtextextended(%s, 0))", [f"jrisq stream {stream}"])
