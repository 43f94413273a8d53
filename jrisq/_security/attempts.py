"""Counts failed logins in PostgreSQL, so that every process on every machine sees the same counts."""

import math
from datetime import timedelta
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac

from hazard.runtime.locks import lock_until_commit

from .models import LoginAttempt

WINDOW = timedelta(minutes=15)
PER_NAME_AND_SOURCE, PER_SITE = 5, 30
# Past this many from anywhere, a network gets one try at that name. Never none, or strangers could close it.
PER_NAME = 50


class Attempt(NamedTuple):
    name_hash: str
    source_hash: str
    site_hash: str


def hashed(text: str) -> str:
    return salted_hmac("jrisq logins", text.encode(errors="replace"), algorithm="sha256").hexdigest()[:32]


@transaction.atomic
def admit(attempt: Attempt, *, is_known_browser: bool = False) -> int:
    """Counts it as failed and gives 0, or gives the seconds to wait. A refusal does not prolong the wait.

    It is counted before the password is checked, or attempts sent together would all pass.
    """
    lock_until_commit("logins")
    now, attempts = timezone.now(), LoginAttempt.objects
    attempts.filter(made_at__lte=now - WINDOW).delete()
    at_name = attempts.filter(name_hash=attempt.name_hash)
    is_besieged = not is_known_browser and at_name.count() >= PER_NAME
    limits = [
        (at_name.filter(source_hash=attempt.source_hash), 1 if is_besieged else PER_NAME_AND_SOURCE),
        (attempts.filter(site_hash=attempt.site_hash), PER_SITE),
    ]
    filled_at = [row.made_at for rows, most in limits for row in rows.order_by("-made_at")[most - 1 : most]]
    if filled_at:
        return math.ceil((max(filled_at) + WINDOW - now).total_seconds())
    attempts.create(made_at=now, **attempt._asdict())
    return 0


def forgive(attempt: Attempt) -> None:
    """Only for that name, so that one's own account cannot reset the count of guesses at another."""
    LoginAttempt.objects.filter(name_hash=attempt.name_hash, source_hash=attempt.source_hash).delete()
