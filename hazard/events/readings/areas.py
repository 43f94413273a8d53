"""Which municipalities lie in which of JMA's areas, as far as the installation has learned it."""

from collections.abc import Iterable

from hazard.formats.records import AreaMember

from ..models import AreaMunicipality


def learned_areas() -> frozenset[AreaMember]:
    return frozenset(map(AreaMember._make, AreaMunicipality.objects.values_list("area", "city_code")))


def learn_areas(members: Iterable[AreaMember]) -> None:
    """Remembers what a station telegram or a station list shows."""
    if members := set(members):
        new = sorted(members - learned_areas())
        rows = [AreaMunicipality(area=member.area, city_code=member.city_code) for member in new]
        AreaMunicipality.objects.bulk_create(rows, ignore_conflicts=True)
