"""Takes one response."""

import json
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.conf import settings
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from hazard.events.models import Event
from hazard.runtime.prepared import fetch_prepared

from ._checking import checked_columns
from .limits import PER_RESPONDENT_AND_MINUTE
from .models import Response
from .opening import Opening

# One statement: it is one commit and one round trip. Sending the same again only makes it the latest word.
_STORE = """
    WITH stored AS (
        INSERT INTO surveys_response ({columns}) SELECT {values}
        WHERE EXISTS (SELECT FROM surveys_response WHERE content_hash = %(content_hash)s)
        OR (SELECT count(*) FROM surveys_response
            WHERE network_hash = %(network_hash)s AND received_at > %(since)s) < %(per_network)s
        AND (SELECT count(*) FROM surveys_response
            WHERE respondent_hash = %(respondent_hash)s AND received_at > %(since)s) < %(per_respondent)s
        ON CONFLICT (content_hash) DO UPDATE SET received_at = EXCLUDED.received_at
        RETURNING id, event_id, felt_at
    ), noted AS (INSERT INTO surveys_pendingchange (event_id, felt_at) SELECT event_id, felt_at FROM stored)
    SELECT id FROM stored
"""


class FaultsError(ValueError):
    def __init__(self, faults: dict[str, str]) -> None:
        super().__init__(_("Nothing is sent yet. Please check these:"))
        self.faults = faults


class ClosedError(Exception):
    def __init__(self, opening: Opening) -> None:
        super().__init__(
            _("This earthquake was withdrawn, so its questionnaire is closed.")
            if opening.status == Event.Status.WITHDRAWN
            else _("This questionnaire has closed.")
        )


class ThrottledError(Exception):
    def __init__(self) -> None:
        super().__init__(_("Too many answers have come from you or your network. Send again in a minute."))


def submit(fields: dict[str, Any], opening: Opening | None, *, network: str) -> Response:
    """`fields` are those of the API. With no `opening`, the response is matched to an event later."""
    if opening and not opening.is_open:
        raise ClosedError(opening)
    columns, faults = checked_columns(fields, needs_time=not opening)
    if faults:
        raise FaultsError(faults)
    columns["event_id"], respondent = opening and opening.event_id, fields["respondent"]
    columns |= {
        "content_hash": UUID(bytes=_hashed(json.dumps([respondent, columns], sort_keys=True, default=str))),
        "respondent_hash": _as_number(_hashed(respondent)),
        "network_hash": _as_number(_hashed(network)),
        "received_at": timezone.now(),
    }
    limits = {
        "since": columns["received_at"] - timedelta(minutes=1),
        "per_network": settings.JRISQ_SURVEY_PER_MINUTE,
        "per_respondent": PER_RESPONDENT_AND_MINUTE,
    }
    statement = _STORE.format(columns=", ".join(columns), values=", ".join(f"%({c})s" for c in columns))
    stored = fetch_prepared(statement, columns | limits | {"answers": json.dumps(columns["answers"])})
    if not stored:
        raise ThrottledError
    return Response.from_columns(columns | {"id": stored[0][0]})


def _hashed(text: str) -> bytes:
    return salted_hmac("jrisq responses", text, algorithm="sha256").digest()[:16]


def _as_number(digest: bytes) -> int:
    return int.from_bytes(digest[:8], signed=True)
