"""An event's responses as arrays. Of one person's, the one that should stand comes last."""

from typing import NamedTuple

import numpy as np
from django.db import connection
from numpy.typing import NDArray

from hazard.events.estimation.ground_motion import intensity_at
from hazard.events.reports.published import open_report

NOT_SAID = -1

_ONE_SHAKE_S = 600


class Table(NamedTuple):
    id: NDArray
    lat: NDArray
    lon: NDArray
    accuracy_m: NDArray
    municipality: NDArray
    intensity: NDArray
    damage: NDArray  # a grade, or NOT_SAID
    version: NDArray
    answers: NDArray  # as JSON text, which is equal for equal answers
    respondent: NDArray
    network: NDArray
    flag: NDArray
    verdict: NDArray
    is_coarsened: NDArray
    is_generated: NDArray
    is_lower_bound: NDArray
    estimated: NDArray  # NaN for no estimate

    def rows(self, chosen: NDArray) -> "Table":
        return Table(*(column[chosen] for column in self))


_TYPES = (int, float, float, float, int, float, int, int, object, int, int, "U12", "U10", bool, bool, bool)
_QUERY = f"""
    SELECT id, lat, lon, accuracy_m, municipality::int, intensity, coalesce(damage, {NOT_SAID}), version_id,
        answers::text, coalesce(respondent_hash, id), coalesce(network_hash, id), flag, verdict,
        is_coarsened, is_generated, is_lower_bound, date_part('epoch', received_at),
        coalesce(1 + floor(abs(date_part(
            'epoch', felt_at - (SELECT origin_time FROM events_event WHERE id = %(event)s)
        )) / {_ONE_SHAKE_S}), 0)
    FROM surveys_response WHERE event_id = %(event)s
"""


def load_table(event_id: int, report_id: int | None) -> Table:
    with connection.cursor() as cursor:
        cursor.execute(_QUERY, {"event": event_id})
        types = [*zip(Table._fields, _TYPES, strict=False), ("received_s", float), ("doubt", float)]
        records = np.array(cursor.fetchall(), types)
    # An answer that was only matched to the event may be about an aftershock, the more so the later its time.
    order = np.lexsort((records["id"], records["received_s"], -records["doubt"]))
    columns = {name: records[name][order] for name in Table._fields[:-1]}
    return Table(**columns, estimated=estimated_at(report_id, columns["lat"], columns["lon"]))


def estimated_at(report_id: int | None, lat: NDArray, lon: NDArray) -> NDArray:
    if not report_id or not len(lat):
        return np.full(len(lat), np.nan)
    report = open_report(report_id).by_instruments
    return np.array(intensity_at(report.surface, report.grid, lat, lon), float)
