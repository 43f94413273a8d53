"""Everything that a prediction needs, as the plain values of the science."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import datetime

from django.db.models import Count, Max, QuerySet

from hazard.formats import values
from hazard.runtime.locks import lock_until_commit
from hazard.science import sloshing

from .models import Factor, Site, Tank, Zone

_TANK_COLUMNS = ("site__code", *(each.name for each in fields(sloshing.Tank)[1:]))


@dataclass(frozen=True)
class Stock:
    sites: Sequence[sloshing.Site]
    tanks: Sequence[sloshing.Tank]
    zones: Sequence[sloshing.SourceZone]
    factors: Mapping[tuple[str, str], sloshing.RegionalFactor]
    zones_are_shipped: bool = False
    level_times: Mapping[tuple[str, str], datetime | None] = field(default_factory=dict)

    def at_sites(self, codes: Sequence[str]) -> "Stock":
        """With no codes, all of it."""
        if not codes:
            return self
        known = {site.code for site in self.sites}
        if unknown := [code for code in codes if code not in known]:
            raise ValueError(f"site '{values.shown(unknown[0])}' is unknown")
        return replace(
            self,
            sites=[site for site in self.sites if site.code in codes],
            tanks=[tank for tank in self.tanks if tank.site in codes],
        )


def current_stock() -> Stock:
    """Where a site and a zone have both a table and a learned R(T), the table stands."""
    # Tanks are read before sites, so that a load in between leaves no tank without its site.
    tanks, zones = stored_tanks(Tank.objects.all()), list(Zone.objects.all())
    learned_first = Factor.objects.select_related("site").order_by("-is_learned")
    return Stock(
        sites=[site.plain() for site in Site.objects.all()],
        tanks=[tank for tank, _ in tanks],
        zones=[zone.plain() for zone in zones],
        factors={(factor.site.code, factor.zone): factor.plain() for factor in learned_first},
        zones_are_shipped=any(zone.is_shipped for zone in zones),
        level_times={(tank.site, tank.code): level_at for tank, level_at in tanks},
    )


def stored_tanks(tanks: QuerySet) -> list[tuple[sloshing.Tank, datetime | None]]:
    """Each with the time of its level."""
    return [(sloshing.Tank(*row[:-1]), row[-1]) for row in tanks.values_list(*_TANK_COLUMNS, "level_at")]


def stock_version() -> str:
    """It changes whenever `current_stock` would."""
    states = (model.objects.aggregate(Count("pk"), Max("updated_at")) for model in (Site, Tank, Zone, Factor))
    return " ".join(str(value) for state in states for value in state.values())


def lock_stock() -> None:
    """Until the transaction ends, other writers wait."""
    lock_until_commit("tank stock")
