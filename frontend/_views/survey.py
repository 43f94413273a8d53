"""The questionnaire and its receipt. Neither needs a script or a cookie."""

import json
import secrets
from datetime import timedelta
from functools import lru_cache
from typing import Any

from django.conf import settings
from django.db import InterfaceError, OperationalError
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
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
from surveys import limits, submission
from surveys.opening import Opening, open_events, opening_of
from surveys.receipts import find_response, receipt, receipt_token

from .._drawing.framing import JAPAN, strongest_shaking
from .._survey_form import form_context, submitted_fields

_COOKIE, _COOKIE_LIFETIME = "respondent", timedelta(days=30)
_EVENTS_OFFERED, _OFFERED_FOR = 5, timedelta(days=1)


@require_http_methods(["GET", "HEAD", "POST"])
@csrf_exempt  # a mail program's browser may keep no cookie, so Sec-Fetch-Site stands in for the token
@cache_control(private=True, no_cache=True)  # with no-store, going back would empty the form
@gzip_page
def questionnaire(request: HttpRequest, id: int | None = None) -> HttpResponse:
    try:
        opening = None if id is None else opening_of(id)
        if id is not None and not opening:
            raise Http404("No such event")
        if opening and not opening.is_open:
            context = {"reason": submission.ClosedError(opening), **_about(opening)}
            return _page(request, "closed", context, status=409 if request.method == "POST" else 200)
        return _receive(request, opening) if request.method == "POST" else _form(request, opening)
    except (OperationalError, InterfaceError):
        return _page(request, "retry", {"sent": request.POST.lists()}, status=503)


@require_safe
@never_cache
def receipt_page(request: HttpRequest, token: str) -> HttpResponse:
    if not (response := find_response(token)):
        raise Http404("No such receipt")
    opening = response.event_id and opening_of(response.event_id)
    context = {"receipt": receipt(response, opening), "area": areas_by_code().get(response.municipality)}
    return _page(request, "receipt", context | _about(opening))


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


def _form(
    request: HttpRequest, opening: Opening | None, faults: dict | None = None, status: int = 200, **more: Any
) -> HttpResponse:
    respondent = _respondent(request)
    context = form_context(request.POST, faults or {}) | _about(opening) | more | {"respondent": respondent}
    context["frame"] = _frame_of(opening and opening.report_id)
    if not opening:
        recent = open_events().filter(kind=Kind.LIVE, origin_time__gt=timezone.now() - _OFFERED_FOR)
        context["offered"] = recent.with_headlines()[:_EVENTS_OFFERED]
    page = _page(request, "form", context, status)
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
    context["exact_days"] = settings.JRISQ_SURVEY_EXACT_DAYS
    return render(request, f"frontend/survey/{name}.html", context, status=status)
