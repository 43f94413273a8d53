"""A weak key fails the deployment check. It never stops a server, which may be in service with it."""

from typing import Any

from django.core import checks
from django.core.checks.security import base


def check_secret_key(app_configs: Any = None, **options: Any) -> list[checks.Error]:
    if not base.check_secret_key(app_configs):
        return []
    return [
        checks.Error(
            "JRISQ_SECRET_KEY is weak, so links in mail and receipts can be forged.",
            hint="Use 50 or more random characters. JRISQ_OLD_SECRET_KEY keeps sent links working meanwhile.",
            id="jrisq.E001",
        )
    ]
