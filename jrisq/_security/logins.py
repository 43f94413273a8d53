"""The limit on both login pages.

A browser that has logged in gets a signed cookie for that name, and with it a count of its own. So no
stranger can lock it out, even from the same network or behind a proxy that hides every address.
"""

import math
import secrets
from datetime import timedelta
from http import HTTPStatus
from typing import Any

from django.conf import settings
from django.contrib.auth.forms import UsernameField
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin

from frontend.middleware import OutageMiddleware
from hazard.runtime.clients import client_address, network_of

from .attempts import Attempt, admit, forgive, hashed

_LOGIN_PAGES = ("frontend:login", "admin:login")
_KNOWN_FOR = timedelta(days=365)


class LoginLimit(MiddlewareMixin):
    """It stands after the CSRF check, so that another site cannot spend a visitor's attempts."""

    def process_view(self, request: HttpRequest, *_: Any) -> HttpResponse | None:
        if request.method != "POST" or request.resolver_match.view_name not in _LOGIN_PAGES:
            return None
        try:
            return self._admit(request)
        except (OperationalError, InterfaceError) as error:  # Django offers it only the errors of views
            return OutageMiddleware(self.get_response).process_exception(request, error)

    def _admit(self, request: HttpRequest) -> HttpResponse | None:
        name_hash = hashed(UsernameField().to_python(request.POST.get("username")))  # as the forms read it
        address, waits_s = client_address(request), []
        attempts = [(Attempt(name_hash, *(hashed(network_of(address, bits)) for bits in (64, 48))), False)]
        if browser := request.get_signed_cookie(_cookie(name_hash), None, name_hash, _KNOWN_FOR):
            attempts.insert(0, (Attempt(name_hash, hashed(browser), hashed(browser)), True))
        for attempt, is_known_browser in attempts:
            if not (wait_s := admit(attempt, is_known_browser=is_known_browser)):
                request._login_attempt = attempt
                return None
            waits_s.append(wait_s)
        return _refusal(request, min(waits_s))

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        attempt = getattr(request, "_login_attempt", None)
        if attempt and response.status_code == HTTPStatus.FOUND:  # a wrong password gets the form again
            forgive(attempt)
            response.set_signed_cookie(
                _cookie(attempt.name_hash), secrets.token_urlsafe(16), attempt.name_hash, max_age=_KNOWN_FOR,
                secure=settings.SESSION_COOKIE_SECURE, httponly=True, samesite="Lax",
            )  # fmt: skip
        return response


def _cookie(name_hash: str) -> str:
    """One for each name: a control room's browser has several users."""
    return f"known-{name_hash[:8]}"


def _refusal(request: HttpRequest, wait_s: int) -> HttpResponse:
    response = render(request, "frontend/login.html", {"wait_minutes": math.ceil(wait_s / 60)}, status=429)
    response["Retry-After"] = wait_s
    add_never_cache_headers(response)
    return response
