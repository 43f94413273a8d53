"""Plans and sends. One process does so at a time, so no mail is decided twice or taken twice."""

import logging
import time
from collections.abc import Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import DNS_NAME, EmailMessage
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from hazard.events.models import Event
from hazard.inventory.datasets import current_dataset
from hazard.inventory.grid import grid_of
from hazard.inventory.places import areas_by_code
from hazard.runtime.locks import try_lock
from hazard.runtime.sweeps import describe, is_database_lost, wait_after

from ._planning import plan_changed_events
from ._rules import notice_priority
from ._smtp import Courier, Failure, classify
from .letters import write_letter
from .links import link_for
from .models import Mail

_logger = logging.getLogger(__name__)
_ROUND_S, _ROUND_MAILS = 2.0, 1000  # after which newer reports get their turn
_LONGEST_WAITS_S = {Failure.OUTAGE: 15, Failure.DEFERRED: 300}
_DEFERRED_FOR_AT_MOST = timedelta(days=2)
_UNWRITTEN = "Cannot be written: "
_LAST_PRIORITY = 32767


class _Message(EmailMessage):
    def message(self) -> Any:
        """Unfolded: folding would push a long subject or link onto a line of its own, behind a space."""
        message = super().message()
        message.policy = message.policy.clone(max_line_length=None)
        return message


def dispatch_one_round() -> bool:
    """Returns whether more mail is due."""
    with try_lock("outbox") as is_alone:
        if not is_alone:
            return False
        plan_changed_events()
        if settings.JRISQ_HAS_SMTP:
            _send(
                list(_due().select_related("subscriber", "signup").order_by("priority", "pk")[:_ROUND_MAILS])
            )
        else:
            _due().update(state=Mail.State.SHOWN, sent_at=timezone.now())
        return _due().exists()


def queue_notice(email: str, subject: str, body: str, is_live: bool, **_: Any) -> None:
    Mail.objects.create(
        kind=Mail.Kind.NOTICE,
        notice={"email": email, "subject": subject, "body": body},
        priority=notice_priority(is_live),
        due_at=timezone.now(),
    )


def retry_now(mails: QuerySet) -> int:
    """Makes waiting and refused mail due, unless a later mail has overtaken it. Returns how many."""
    same_earthquake = Q(event=OuterRef("event")) | Q(event=OuterRef("event__merged_into"))
    later = Mail.objects.filter(same_earthquake, subscriber=OuterRef("subscriber"), pk__gt=OuterRef("pk"))
    unsent = mails.filter(~Exists(later), state__in=[Mail.State.PENDING, Mail.State.REFUSED])
    return unsent.update(state=Mail.State.PENDING, due_at=timezone.now(), sent_at=None)


def unwritten_mail() -> QuerySet:
    """Waiting mail whose words could not be made at the last try."""
    return Mail.objects.filter(state=Mail.State.PENDING, error__startswith=_UNWRITTEN)


def warm_up() -> None:
    """Does before the first earthquake what would otherwise delay its first mail."""
    reverse("frontend:home")  # imports every view
    areas_by_code()
    grid_of(current_dataset())
    if settings.JRISQ_HAS_SMTP:
        DNS_NAME.get_fqdn()


def _due() -> QuerySet:
    return Mail.objects.filter(state=Mail.State.PENDING, due_at__lte=timezone.now())


def _send(mails: list[Mail]) -> None:
    """A mail is marked only after the server has it: a crash may double one, and cannot lose one."""
    events = Event.objects.defer("conditions").in_bulk({mail.event_id for mail in mails})
    in_flight: dict[Future, Mail] = {}
    deadline = time.monotonic() + _ROUND_S
    with Courier() as courier:
        for mail in mails:
            try:
                in_flight[courier.submit(_message(mail, events.get(mail.event_id)))] = mail
            except Exception as error:
                _put_off_unwritten(mail, error)
                if time.monotonic() > deadline:
                    break
            if len(in_flight) >= 2 * settings.JRISQ_SMTP_CONNECTIONS:
                is_up = _record(wait(in_flight, return_when=FIRST_COMPLETED).done, in_flight)
                if not is_up or time.monotonic() > deadline:
                    break
        else:
            wait(in_flight)
        _record(wait([future for future in in_flight if not future.cancel()]).done, in_flight)


def _message(mail: Mail, event: Event | None) -> EmailMessage:
    # The same on every attempt, so that a reader's mail program can drop a double.
    unique = f"{mail.pk}.{mail.created_at:%Y%m%d%H%M%S%f}@{urlsplit(settings.JRISQ_SITE_URL).hostname}"
    headers = {"Message-ID": f"<{unique}>", "Auto-Submitted": "auto-generated"}
    if mail.subscriber:
        headers["List-Unsubscribe"] = f"<{link_for(mail.subscriber, 'unsubscribe')}>"
        headers["List-Unsubscribe-Post"] = "List-Unsubscribe=One-Click"
    return _Message(*write_letter(mail, event), to=[mail.recipient.email], headers=headers)


def _put_off_unwritten(mail: Mail, error: Exception) -> None:
    """It goes behind all other mail, because one bad report can spoil thousands that are all due again."""
    if is_database_lost(error):
        raise error
    _logger.error("Mail %s cannot be written, and will be tried again", mail.pk, exc_info=error)
    Mail.objects.filter(pk=mail.pk).update(
        attempts=F("attempts") + 1,
        error=_UNWRITTEN + describe(error),
        due_at=timezone.now() + wait_after(mail.attempts),
        priority=_LAST_PRIORITY,
    )


def _record(done: Iterable[Future], in_flight: dict[Future, Mail]) -> bool:
    """Returns whether the server is still up."""
    outcomes = [(in_flight.pop(future), future.exception()) for future in done]
    sent = [mail.pk for mail, error in outcomes if not error]
    Mail.objects.filter(pk__in=sent).update(state=Mail.State.SENT, sent_at=timezone.now())
    return Failure.OUTAGE not in [_record_failure(mail, error) for mail, error in outcomes if error]


def _record_failure(mail: Mail, error: BaseException) -> Failure:
    failure, now, cause = classify(error), timezone.now(), f"{type(error).__name__}: {error}"
    rows = _due() if failure == Failure.OUTAGE else Mail.objects.filter(pk=mail.pk)
    is_hopeless = failure == Failure.DEFERRED and now - mail.created_at > _DEFERRED_FOR_AT_MOST
    if failure == Failure.REFUSED or is_hopeless:
        outcome = {"state": Mail.State.REFUSED, "sent_at": now}
    else:
        outcome = {"due_at": now + timedelta(seconds=min(2**mail.attempts, _LONGEST_WAITS_S[failure]))}
    count = rows.update(attempts=F("attempts") + 1, error=cause, **outcome)
    if count and failure == Failure.OUTAGE:
        _logger.warning("The SMTP server takes no mail, and %d wait: %s", count, cause)
    return failure
