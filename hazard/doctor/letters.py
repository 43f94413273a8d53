"""The doctor's findings as text, a test alert, and the daily sign of life."""

from collections.abc import Callable, Iterator

from django.conf import settings
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from hazard.alerts.relays import RelayError, send_now

from .examination import Examination, examine, last_examination
from .findings import Level, written_time
from .models import Record

_RETRY_AFTER_S = 600


def level_name(level: Level) -> str:
    return {"fault": _("Fault"), "warning": _("Warning"), "ok": _("OK")}[level]


def verdict(examination: Examination) -> str:
    if examination.would_lose_an_alert:
        return _("This installation would miss or lose an alert.")
    return _("Nothing was found that would miss or lose an alert.")


def finding_lines(examination: Examination) -> Iterator[str]:
    for finding in examination.findings:
        name = level_name(finding.level)
        wide_count = sum(not character.isascii() for character in name)  # each takes two columns
        yield f"{name:<{9 - wide_count}}{finding.text}"
        if finding.mend:
            yield f"{'':<9}{finding.mend}"
    yield ""
    yield verdict(examination)


def send_test_alert(address: str, by: str = "") -> None:
    """Through the relay that `by` names, or else as an alert would go. Raises a `RelayError`."""

    def body() -> str:
        words = {"site": settings.JRISQ_SITE_URL, "time": written_time(timezone.now())}
        return "\n".join(
            [
                _("This is a test. There has been no earthquake."),
                _("Alerts from %(site)s will come the same way. It was sent at %(time)s.") % words,
            ]
        )

    _send_in_every_language(address, lambda: _("[TEST] Earthquake alert"), body, by)


def send_sign_of_life_if_due() -> None:
    """Once a day from the hour that is set. An address that refused is tried again, and no other."""
    now, last = timezone.localtime(), Record.last(Record.Kind.SIGN_OF_LIFE)
    is_of_today = last is not None and timezone.localdate(last.made_at) == now.date()
    told = last.details["told"] if last and is_of_today else []
    owed = [address for address in settings.JRISQ_SIGN_OF_LIFE_TO if address not in told]
    is_too_soon = last and is_of_today and (now - last.made_at).total_seconds() < _RETRY_AFTER_S
    if not owed or now.hour < settings.JRISQ_SIGN_OF_LIFE_HOUR or is_too_soon:
        return
    is_faulty = examine().would_lose_an_alert

    def subject() -> str:
        return _("[FAULT] jrisq would miss an alert") if is_faulty else _("jrisq is watching")

    def body() -> str:
        return "\n".join([f"{settings.JRISQ_SITE_URL}/status/", "", *finding_lines(last_examination())])

    problem = ""
    for address in owed:
        try:
            _send_in_every_language(address, subject, body)
            told.append(address)
        except RelayError as error:
            problem = str(error)
    Record.note(Record.Kind.SIGN_OF_LIFE, told=told, problem=problem)


def _send_in_every_language(
    address: str, subject: Callable[[], str], body: Callable[[], str], by: str = ""
) -> None:
    """An operator's address has no language of its own."""
    subjects, bodies = [], []
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            subjects.append(subject())
            bodies.append(body())
    send_now(address, " / ".join(subjects), "\n\n----\n\n".join(bodies) + "\n", by=by)
