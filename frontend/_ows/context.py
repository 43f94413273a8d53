"""Which report a request is about, and the address that keeps to that choice."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

import numpy as np
from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _

from hazard.events.reports import wording
from hazard.formats.values import LAT_RANGE, LON_RANGE

from .._files.markup import legal
from .._files.sending import LATEST_S, NUMBERED_S, site_address
from .._files.subject import Subject, find_subject, subject_of, warning_words
from .._map.selection import newest_event
from .parameters import OwsError, Parameters

XML = "text/xml; charset=utf-8"
JAPAN = np.array([LON_RANGE, LAT_RANGE], float).T  # the south-west and north-east corners


@dataclass(frozen=True)
class Context:
    request: HttpRequest
    parameters: Parameters
    subject: Subject | None  # None until there is an earthquake
    carried: dict[str, Any]

    @classmethod
    def of(cls, request: HttpRequest, parameters: Parameters) -> "Context":
        carried: dict[str, Any] = {}
        if parameters.get("EVENT"):
            carried["EVENT"] = parameters.whole("EVENT", 1, 10**18 - 1)
        if parameters.get("REPORT").lower() not in ("", "latest"):
            if not carried:
                raise OwsError(
                    "REPORT needs EVENT, since each event numbers its own.", "EVENT", "MissingParameterValue"
                )
            carried["REPORT"] = parameters.whole("REPORT", 1, 10**9)
        subject: Subject | None
        try:
            if carried:
                subject = find_subject(carried["EVENT"], carried.get("REPORT"))
            else:
                event = newest_event()
                subject = subject_of(event, event.latest_report_id) if event else None
        except Http404 as error:
            raise OwsError(str(error), "REPORT" if "report" in str(error) else "EVENT", status=404) from None
        if parameters.get("LANG"):
            carried["LANG"] = parameters.choice("LANG", dict(settings.LANGUAGES))
        return cls(request, parameters, subject, carried)

    @property
    def site(self) -> str:
        return site_address(self.request)

    @property
    def endpoint(self) -> str:
        """A client adds its parameters straight after it."""
        return self.address() + "&" * bool(self.carried)

    @property
    def title(self) -> str:
        return f"jrisq: {self.subject.title if self.subject else _('Earthquake damage estimates')}"

    @property
    def notes(self) -> str:
        return self.subject.notes if self.subject else wording.disclaimer()

    @property
    def pinned(self) -> dict[str, Any]:
        """For links that must stay on this report."""
        return {"EVENT": self.subject.event.pk, "REPORT": self.subject.report.number} if self.subject else {}

    def address(self, **parameters: Any) -> str:
        return f"{self.site}{reverse('frontend:ows')}?{urlencode(self.carried | parameters)}"

    def layer_title(self, title: Any) -> str:
        """A GIS keeps a title, so one that follows the newest event must not name today's kind."""
        words = []
        if self.subject and "EVENT" in self.carried:
            # An address with no report moves on from a preliminary one.
            summary = self.subject.report.summary if "REPORT" in self.carried else None
            words = warning_words(self.subject.event, summary)
        return " ".join([*(f"[{word}]" for word in words), str(title)])

    def lifetime_s(self, has_responses: bool = False) -> int:
        return NUMBERED_S if "REPORT" in self.carried and not has_responses else LATEST_S

    def document(self, template: str, content_type: str = XML, **values: Any) -> HttpResponse:
        return xml_response(template, {"ows": self, "japan": JAPAN.tolist(), **values}, content_type)


def xml_response(template: str, values: dict[str, Any], content_type: str = XML) -> HttpResponse:
    return HttpResponse(legal(render_to_string(f"frontend/ows/{template}", values)), content_type)
