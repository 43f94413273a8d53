from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from rest_framework.pagination import PageNumberPagination
from rest_framework.response import Response

from .authentication import PrivateView


class PrivateList(PrivateView):
    """For a list whose documents come from a function, and not from a serializer."""

    pagination_class = PageNumberPagination  # the schema reads it too

    def page_of(self, rows: QuerySet, document_of: Callable[[Any], dict[str, Any]]) -> Response:
        pages = self.pagination_class()
        return pages.get_paginated_response(
            list(map(document_of, pages.paginate_queryset(rows, self.request)))
        )
