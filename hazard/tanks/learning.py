"""R(T) from accelerograms. Each earthquake counts once at a site."""

import hashlib
from collections import defaultdict
from dataclasses import asdict
from datetime import timedelta

import numpy as np
from django.db import transaction
from django.db.models import Q, QuerySet

from hazard.formats.records import FormatError
from hazard.formats.waveforms import Accelerogram
from hazard.runtime.locks import lock_until_commit
from hazard.science import sloshing
from hazard.science.geometry import distance_km

from .models import Factor, Record, Site, Zone
from .wording import caution_text

_SAME_EARTHQUAKE = timedelta(minutes=5)  # between the starts of two records
_AT_THE_SITE_KM = 10
_LOCK = "tank learning"  # not the stock's, so that a folder of records holds up no level


@transaction.atomic
def add_record(
    site: Site, accelerogram: Accelerogram, earthquake: sloshing.Earthquake | None = None
) -> tuple[bool, str | None]:
    """Whether it was new, and a warning. With no earthquake it takes the header's. Then `relearn_factors`."""
    recording, acceleration_gal = accelerogram
    if recording.is_borehole:
        raise FormatError("it is from a borehole, and tanks stand on the surface")
    if not earthquake:
        if not recording.source:
            raise FormatError("its header names no earthquake: give the epicentre, magnitude and depth")
        earthquake = sloshing.Earthquake(**recording.source._asdict())
    lock_until_commit(_LOCK)
    sha256 = hashlib.sha256(acceleration_gal.tobytes()).hexdigest()
    meanwhile = (recording.time - _SAME_EARTHQUAKE, recording.time + _SAME_EARTHQUAKE)
    if twin := site.records.filter(Q(sha256=sha256) | Q(started_at__range=meanwhile)).first():
        return False, f"it is skipped: this earthquake already counts, from station {twin.station}"
    zone = sloshing.zone_at(_zones(), earthquake.lat, earthquake.lon)
    try:
        ratio = sloshing.spectral_ratio(acceleration_gal, recording.rate_hz, earthquake, site.plain(), zone)
    except sloshing.UnusableRecord as error:
        causes = " ".join(map(caution_text, error.cautions))
        raise FormatError(f"R(T) cannot be learned from it. {causes}") from None
    assert zone  # or it would have been refused
    epicentral_km = float(distance_km(earthquake.lat, earthquake.lon, site.lat, site.lon))
    standard_gal_s = sloshing.standard_spectrum_gal_s(
        zone.kind, earthquake.magnitude, epicentral_km, sloshing.PERIODS_S
    )
    site.records.create(
        station=recording.station,
        started_at=recording.time,
        sha256=sha256,
        distance_km=epicentral_km,
        observed_gal_s=(ratio * standard_gal_s).tolist(),
        **asdict(earthquake),
    )
    if recording.lat is None or recording.lon is None:
        return True, "its station has no position, and is taken to be at the site"
    apart_km = float(distance_km(recording.lat, recording.lon, site.lat, site.lon))
    warning = f"its station is {apart_km:.0f} km from the site, and may shake differently"
    return True, warning if apart_km > _AT_THE_SITE_KM else None


@transaction.atomic
def relearn_factors(sites: QuerySet | None = None) -> list[str]:
    """From the stored records and today's zones. It gives warnings."""
    lock_until_commit(_LOCK)
    own = Q() if sites is None else Q(site__in=sites)
    zones, ratios, outside = _zones(), defaultdict(list), 0
    for record in Record.objects.filter(own):
        if zone := sloshing.zone_at(zones, record.lat, record.lon):
            standard_gal_s = sloshing.standard_spectrum_gal_s(
                zone.kind, record.magnitude, record.distance_km, sloshing.PERIODS_S
            )
            ratios[record.site_id, zone.code].append(np.divide(record.observed_gal_s, standard_gal_s))
        else:
            outside += 1
    Factor.objects.filter(own, is_learned=True).delete()
    Factor.objects.bulk_create(
        Factor(site_id=site_id, zone=zone, is_learned=True, **asdict(sloshing.learn_factor(found)))
        for (site_id, zone), found in ratios.items()
    )
    warnings = [
        f"For {table.site} and {table.zone}, a loaded table stands in place of the learned R(T)."
        for table in Factor.objects.filter(own, is_learned=False).select_related("site")
        if (table.site_id, table.zone) in ratios
    ]
    return warnings + [f"Records whose epicentre is in no zone, kept but not used: {outside}."] * bool(
        outside
    )


def _zones() -> list[sloshing.SourceZone]:
    return [zone.plain() for zone in Zone.objects.all()]
