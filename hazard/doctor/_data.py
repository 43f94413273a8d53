"""Checks what the estimates rest on, and what is left of the demo."""

from collections.abc import Iterator
from functools import lru_cache

from django.conf import settings
from django.contrib.auth import get_user_model
from django.contrib.auth.hashers import check_password
from django.utils.translation import gettext as _

from hazard.alerts.models import Subscriber
from hazard.events.estimation.terms import current_terms_version
from hazard.events.models import Event, Station
from hazard.gas.models import Layer as GasLayer
from hazard.inventory.datasets import current_dataset, lineage
from hazard.inventory.models import Layer, Provenance
from hazard.inventory.provenance import MESH_LAYERS, parts_of
from hazard.tanks.models import Tank

from ._probes import Probes
from .demo_marks import DEMO_ADMIN, DEMO_DOMAIN, DEMO_PASSWORD_FILE
from .findings import AdminList, Finding

_LEFT_OVER_SHARE = 0.05  # official files leave out lakes and the edge of the coast
_PLAYED_DRILL = "^drill-[0-9a-f]{32}$"  # a stream of `play`. The admin's drills have numbers.


def check_demo(probes: Probes | None) -> Iterator[Finding]:
    yield from list(_left_of_the_demo()) or [Finding("demo", "ok", _("Nothing is left of the demo."))]


def check_layers(probes: Probes | None) -> Iterator[Finding]:
    dataset = current_dataset()
    starter_sources = set(lineage(dataset)[-1].layers.values_list("source", flat=True))
    layers = dataset.layers.filter(kind__in=MESH_LAYERS)
    lacking = [str(layer.get_kind_display()) for layer in layers if _is_a_stand_in(layer, starter_sources)]
    if lacking:
        text = _("These layers are assumed or still the starter data's, at least in part: %(layers)s.")
        yield Finding(
            "layers", "warning", text % {"layers": ", ".join(lacking)}, _("Run `jrisq download all`.")
        )
    else:
        yield Finding("layers", "ok", _("Every layer has been loaded."))


def check_stations(probes: Probes | None) -> Iterator[Finding]:
    if count := Station.objects.exclude(source=Station.Source.OBSERVATION).exclude(position=None).count():
        yield Finding("stations", "ok", _("Listed stations: %(count)d.") % {"count": count})
    else:
        text = _(
            "No station list is loaded, so JMA's stations are placed roughly, by the towns in their names."
        )
        yield Finding("stations", "warning", text, _("Run `jrisq download stations`."))
    if current_terms_version():
        yield Finding("terms", "ok", _("Station terms have been learned."))
    elif settings.JRISQ_INTERPOLATION == "refined":
        text = _("No station terms have been learned, so a silent station is filled in less well.")
        yield Finding("terms", "warning", text, _("Run `jrisq download catalogues`."))


def _left_of_the_demo() -> Iterator[Finding]:
    if names := _demo_logins():
        text = _("The demo's login %(name)s still has its generated password.") % {"name": names[0]}
        mend = _("Run `jrisq changepassword %(name)s`, or delete that user.") % {"name": names[0]}
        yield Finding("demo", "warning", text, mend, AdminList("auth.user"))
    if Subscriber.objects.filter(email__endswith=DEMO_DOMAIN).exists():
        text = _("The demo's subscribers are still here, and mail to them bounces.")
        mend = _("Delete them under Subscribers in the admin.")
        yield Finding("demo", "warning", text, mend, AdminList("alerts.subscriber", f"q={DEMO_DOMAIN}"))
    played = Event.objects.filter(stream__regex=_PLAYED_DRILL).standing_with_a_report()
    if played.filter(survey__generated__gt=0).exists():  # `replay` generates no responses
        text = _("The demo's drill and its generated responses are on the site.")
        mend = _("Withdraw that event in the admin, or go live on a new database.")
        yield Finding("demo", "warning", text, mend, AdminList("events.event", "kind__exact=drill"))
    has_generated_tanks = Tank.objects.filter(is_generated=True).exists()
    if has_generated_tanks or GasLayer.objects.filter(is_generated=True).exists():
        text = _("The oil tanks or the gas network are generated ones.")
        page = AdminList("tanks.tank" if has_generated_tanks else "gas.layer")
        yield Finding("demo", "warning", text, _("Load your own, or go live on a new database."), page)


def _demo_logins() -> list[str]:
    """The demo keeps its password in the home, and gives it to its admin."""
    path = settings.JRISQ_HOME / DEMO_PASSWORD_FILE
    users = get_user_model().objects.filter(username=DEMO_ADMIN, is_active=True) if path.is_file() else ()
    return [user.get_username() for user in users if _is_the_password(path.read_text(), user.password)]


@lru_cache(maxsize=1)  # hashing is slow on purpose, and the admin's first page asks each time
def _is_the_password(password: str, stored_hash: str) -> bool:
    return check_password(password, stored_hash)


def _is_a_stand_in(layer: Layer, starter_sources: set[str]) -> bool:
    stand_ins = (
        part
        for part in parts_of(layer)
        if part.provenance == Provenance.ASSUMED or part.source in starter_sources
    )
    return sum(part.people_share for part in stand_ins) > _LEFT_OVER_SHARE
