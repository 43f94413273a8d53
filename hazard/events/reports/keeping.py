"""Keeps what is worked out from a report for as long as the report stays open, and no longer.

A plain `lru_cache` would hold on to every report among its keys, and a national one takes tens of megabytes.
"""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kept_with_the_report(most: int) -> Callable[[_Function], _Function]:
    """Caches so many results for each report. The first argument is a PublishedReport or a Situation."""

    def decorate(function: _Function) -> _Function:
        @wraps(function)
        def cached(subject: Any, /, *arguments: Any, **options: Any) -> Any:
            caches = getattr(subject, "report", subject)._caches
            if function not in caches:
                caches[function] = lru_cache(most)(function)
            return caches[function](subject, *arguments, **options)

        return cast(_Function, cached)

    return decorate
