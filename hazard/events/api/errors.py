import logging
from typing import Any

from django.db import InterfaceError, OperationalError
from rest_framework.response import Response
from rest_framework.views import exception_handler

_logger = logging.getLogger(__name__)


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, OperationalError | InterfaceError):
        _logger.warning("A request found the database down: %s", error)
        detail = "The database does not answer. Send the request again: a repeated one counts once."
        return Response({"detail": detail}, 503, headers={"Retry-After": "2"})
    return exception_handler(error, context)
