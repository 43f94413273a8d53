"""Checks that an alert would reach its readers, with links that work."""

from collections.abc import Iterator
from datetime import timedelta

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from hazard.alerts.models import Destination, Mail, Subscriber
from hazard.alerts.relays import RelayState, relay_states

from ._probes import Probes, RefusingRelay, is_loopback, is_placeholder, site_host
from .demo_marks import DEMO_DOMAIN
from .findings import AdminList, Finding, Level, written_time
from .models import Record

_OVERDUE_MAIL = timedelta(minutes=5)


def check_mail(probes: Probes | None) -> Iterator[Finding]:
    if not settings.JRISQ_HAS_SMTP:
        mend = _("Set JRISQ_SMTP_URL in /etc/jrisq.env, and restart jrisq.")
        yield Finding("smtp", "fault", _("No SMTP server is set, so no alert leaves this machine."), mend)
        return
    relays = relay_states()
    refusing = _refusing(relays, probes)
    level: Level = "fault" if all(relay.name in refusing for relay in relays) else "warning"
    for relay in relays:
        name = _("%(host)s (the fallback)") % {"host": relay.host} if relay.name == "fallback" else relay.host
        if own := refusing.get(relay.name):
            text = _("The mail relay %(host)s takes no mail: %(reply)s") % {
                "host": name,
                "reply": own["reply"],
            }
            then = _(
                "Restart jrisq after a change of settings. "
                "Then `jrisq doctor --test-alert ADDRESS` clears this."
            )
            mend = f"{_mend_for(own['fault'])} {then}"
            yield Finding("smtp", level, text, mend, AdminList("alerts.relayrecord"))
        elif probes:
            yield Finding(
                "smtp", "ok", _("The mail relay %(host)s accepts the login and the sender.") % {"host": name}
            )
        else:
            yield Finding("smtp", "ok", _("The mail relay %(host)s has refused nothing.") % {"host": name})
    overdue = Mail.objects.filter(state=Mail.State.PENDING, created_at__lt=timezone.now() - _OVERDUE_MAIL)
    if count := overdue.exclude(attempts=0, due_at__gt=timezone.now() - _OVERDUE_MAIL).count():
        text = _("Mails that have waited for over five minutes: %(count)d.") % {"count": count}
        mend = _("The Outbox in the admin says why. Check JRISQ_MAIL_PER_MINUTE too.")
        yield Finding("smtp", "warning", text, mend, AdminList("alerts.mail", "state__exact=pending"))
    if (
        (sign := Record.last(Record.Kind.SIGN_OF_LIFE))
        and sign.details["problem"]
        and settings.JRISQ_SIGN_OF_LIFE_TO
    ):
        words = {"time": written_time(sign.made_at), "problem": sign.details["problem"]}
        text = _("The daily sign of life could not be sent at %(time)s: %(problem)s") % words
        yield Finding(
            "smtp", "warning", text, _("Check the relay, and the addresses in JRISQ_SIGN_OF_LIFE_TO.")
        )


def check_subscribers(probes: Probes | None) -> Iterator[Finding]:
    if count := Subscriber.objects.exclude(email__endswith=DEMO_DOMAIN).count():
        yield Finding("subscribers", "ok", _("Subscribers: %(count)d.") % {"count": count})
    elif not Destination.objects.filter(is_active=True, areas__isnull=False).exists():
        mend = _("Subscribe at %(site)s/subscribe/.") % {"site": settings.JRISQ_SITE_URL}
        text = _("Nobody has subscribed, so an alert would go to no one.")
        yield Finding("subscribers", "warning", text, mend, AdminList("alerts.subscriber"))


def check_site_address(probes: Probes | None) -> Iterator[Finding]:
    words = {"site": settings.JRISQ_SITE_URL, "problem": probes["site_problem"] if probes else ""}
    set_it = _("Set JRISQ_SITE_URL in /etc/jrisq.env to the address that readers use, and restart jrisq.")
    if words["problem"]:
        text = _("%(site)s does not work from this machine, so links in mail may not either: %(problem)s")
        yield Finding(
            "site_address",
            "fault",
            text % words,
            _("Check JRISQ_SITE_URL, the name's DNS record, the certificate and nginx."),
        )
    elif probes and probes["is_another_site"]:
        text = _("Something other than this installation answers at %(site)s, so links in mail lead there.")
        yield Finding("site_address", "fault", text % words, set_it)
    elif is_loopback(site_host()):
        text = _("The site's address is %(site)s, so links in mail work on this machine only.")
        yield Finding("site_address", "fault", text % words, set_it)
    elif is_placeholder(site_host()):
        yield Finding(
            "site_address", "fault", _("The site's address is still the example, %(site)s.") % words, set_it
        )
    elif not settings.JRISQ_SITE_URL.startswith("https:"):
        text = _("%(site)s is not https, so passwords and subscribers' links travel in the clear.")
        yield Finding(
            "site_address", "warning", text % words, _("Put nginx and a certificate in front of it.")
        )
    else:
        yield Finding("site_address", "ok", _("The site's address is %(site)s.") % words)


def _refusing(relays: list[RelayState], probes: Probes | None) -> dict[str, RefusingRelay]:
    """By name. What mail has shown since the last probe outranks it."""
    refusing = {relay["name"]: relay for relay in probes["refusing_relays"]} if probes else {}
    probed = Record.last(Record.Kind.PROBES)
    if (
        refusing
        and probed
        and Mail.objects.filter(state=Mail.State.SENT, sent_at__gt=probed.made_at).exists()
    ):
        refusing.pop(relays[0].name, None)  # had it refused that mail, its own state would say so
    for relay in relays:
        if relay.fault:
            refusing.setdefault(
                relay.name,
                RefusingRelay(name=relay.name, host=relay.host, fault=relay.fault, reply=relay.reply),
            )
    return refusing


def _mend_for(fault: str) -> str:
    mends = {
        "quota": _("Raise the account's quota, or wait for it to renew. No alert is dropped meanwhile."),
        "login": _("Check the user and the password in its URL. Percent-encode any special character."),
        "sender": _("Set JRISQ_MAIL_FROM to an address that this account may send from."),
        "unreachable": _("Check the scheme, the host and the port in its URL, and the firewall."),
    }
    return mends.get(fault, _("Ask the relay's operator what this reply means."))
