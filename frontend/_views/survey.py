"""The questionnaire and its receipt. Neither needs a script or a cookie."""

import json
import secrets
from datetime import timedelta
from functools import lru_cache
from typing import Any

from django.conf import settings
from django.db import InterfaceError, OperationalError
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control, never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_http_methods, require_safe

from hazard.events.models import Event, Kind
from hazard.events.reports import wording
from hazard.events.reports.published import open_report
from hazard.inventory.places import areas_by_code
from hazard.runtime.clients import client_network
from hazard.runtime.rush import SharedInARush
from surveys import limits, submission
from surveys.opening import Opening, open_events, recent_opening_of
from surveys.receipts import find_response, receipt, receipt_token

from .._blanks import blanks, filled
from .._drawing.framing import JAPAN, strongest_shaking
from .._survey_form import distance_text, form_context, submitted_fields

_COOKIE, _COOKIE_LIFETIME = "respondent", timedelta(days=30)
_EVENTS_OFFERED, _OFFERED_FOR = 5, timedelta(days=1)
_FORMS: SharedInARush[str] = SharedInARush()
_RECEIPTS: SharedInARush[str] = SharedInARush()


@require_http_methods(["GET", "HEAD", "POST"])
@csrf_exempt  # a mail program's browser may keep no cookie, so Sec-Fetch-Site stands in for the token
@cache_control(private=True, no_cache=True)  # with no-store, going back would empty the form
@gzip_page
def questionnaire(request: HttpRequest, id: int | None = None) -> HttpResponse:
    try:
        opening = None if id is None else recent_opening_of(id)
        if id is not None and not opening:
            raise Http404("No such event")
        if opening and not opening.is_open:
            context = {"reason": submission.ClosedError(opening), **_about(opening)}
            return _page(request, "closed", context, status=409 if request.method == "POST" else 200)
        return _receive(request, opening) if request.method == "POST" else _blank_form(request, opening)
    except (OperationalError, InterfaceError):
        return _page(request, "retry", {"sent": request.POST.lists()}, status=503)


@require_safe
@never_cache
def receipt_page(request: HttpRequest, token: str) -> HttpResponse:
    if not (response := find_response(token)):
        raise Http404("No such receipt")
    opening = recent_opening_of(response.event_id) if response.event_id else None
    told = receipt(response, opening)
    shared = blanks("classes", "located", "municipality", "address")
    page = _RECEIPTS.get(
        (opening, get_language(), request.META.get("QUERY_STRING")),
        lambda: _rendered(request, "receipt", shared | _about(opening)),
    )
    classes = (told[f"{which}_class"] for which in ("intensity", "lowest", "highest", "estimated"))
    area = areas_by_code().get(response.municipality)
    located = _("%(place)s, located to within about %(distance)s.") % {
        "place": area.full_name if area else "",
        "distance": distance_text(told["accuracy_m"]),
    }
    return HttpResponse(
        filled(
            page,
            classes=_classes_told(get_language(), *classes),
            located=located,
            municipality=response.municipality,
            address=request.get_full_path(),
        )
    )


@lru_cache(maxsize=1024)
def _classes_told(language: str, felt: str, lowest: str, highest: str, estimated: str | None) -> str:
    """`language` is the active one, and is here for the cache."""
    classes = {"felt": felt, "lowest": lowest, "highest": highest, "estimated": estimated}
    return render_to_string("frontend/survey/classes.html", classes)


def _receive(request: HttpRequest, opening: Opening | None) -> HttpResponse:
    if request.META.get("HTTP_SEC_FETCH_SITE") == "cross-site":
        alarm = _("These answers came from another site. Check them, and send them yourself.")
        return _form(request, opening, status=403, alarm=alarm)
    fields = submitted_fields(request.POST) | {"respondent": _respondent(request)}
    try:
        response = submission.submit(fields, opening, network=client_network(request))
    except submission.FaultsError as error:
        return _form(request, opening, error.faults, status=400, alarm=error)
    except (submission.ThrottledError, submission.ClosedError) as error:
        return _form(request, opening, status=429, alarm=error)
    return HttpResponseRedirect(reverse("frontend:receipt", args=[receipt_token(response)]), status=303)


def _blank_form(request: HttpRequest, opening: Opening | None) -> HttpResponse:
    key = (opening, get_language(), request.get_full_path())
    return _for_the_respondent(request, _FORMS.get(key, lambda: _rendered_form(request, opening, {})), 200)


def _form(
    request: HttpRequest, opening: Opening | None, faults: dict | None = None, *, status: int, alarm: object
) -> HttpResponse:
    """With what was sent, and why it was not stored."""
    return _for_the_respondent(request, _rendered_form(request, opening, faults or {}, alarm), status)


def _rendered_form(request: HttpRequest, opening: Opening | None, faults: dict, alarm: object = None) -> str:
    context = form_context(request.POST, faults) | _about(opening) | blanks("respondent") | {"alarm": alarm}
    context["frame"] = _frame_of(opening and opening.report_id)
    if not opening:
        recent = open_events().filter(kind=Kind.LIVE, origin_time__gt=timezone.now() - _OFFERED_FOR)
        context["offered"] = recent.with_headlines()[:_EVENTS_OFFERED]
    return _rendered(request, "form", context)


def _for_the_respondent(request: HttpRequest, form: str, status: int) -> HttpResponse:
    respondent = _respondent(request)
    page = HttpResponse(filled(form, respondent=respondent), status=status)
    page.set_cookie(
        _COOKIE,
        respondent,
        _COOKIE_LIFETIME,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return page


@lru_cache(maxsize=8)
def _frame_of(report_id: int | None) -> str:
    return json.dumps(strongest_shaking(open_report(report_id)) if report_id else JAPAN)


def _respondent(request: HttpRequest) -> str:
    known = (request.COOKIES.get(_COOKIE, ""), request.POST.get("respondent", ""))
    return next(filter(limits.RESPONDENT.fullmatch, known), None) or secrets.token_urlsafe(16)


def _about(opening: Opening | None) -> dict[str, Any]:
    if not opening:
        return {}
    event = Event(
        opening.event_id, opening.kind, status=opening.status, withdrawn_because=opening.withdrawn_because
    )
    summary = opening.report_id and open_report(opening.report_id).summary
    return {"event": event, "summary": summary, "notices": wording.notices(event)}


def _page(request: HttpRequest, name: str, context: dict[str, Any], status: int = 200) -> HttpResponse:
    return HttpResponse(_rendered(request, name, context), status=status)


def _rendered(request: HttpRequest, name: str, context: dict[str, Any]) -> str:
    context["exact_days"] = settings.JRISQ_SURVEY_EXACT_DAYS
    return render_to_string(f"frontend/survey/{name}.html", context, request)
