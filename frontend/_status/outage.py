import logging

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

_logger = logging.getLogger(__name__)


class OutageMiddleware(MiddlewareMixin):
    """While the database is away, a page says so, and a proxy knows to show its last copy."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, OperationalError | InterfaceError):
            return None
        _logger.warning("A request found the database down: %s", error)
        response = render(request, "frontend/outage.html", status=503)
        response["Retry-After"], response["Cache-Control"] = "2", "no-store"
        response._has_been_logged = True
        return response
