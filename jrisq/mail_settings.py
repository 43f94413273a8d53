"""Django's mail settings, from JRISQ_SMTP_URL."""

from typing import Any
from urllib.parse import unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured

_DEFAULT_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}


def smtp_settings(url: str) -> dict[str, Any]:
    try:
        parts = urlsplit(url)
        port, host = parts.port or _DEFAULT_PORTS[parts.scheme], parts.hostname
        if not host or parts.scheme not in _DEFAULT_PORTS:
            raise ValueError
    except (KeyError, ValueError):
        raise ImproperlyConfigured(
            "JRISQ_SMTP_URL must look like smtp://host:25, smtp+starttls://user:password@host or smtps://..."
        ) from None
    return {
        "EMAIL_HOST": host,
        "EMAIL_PORT": port,
        "EMAIL_HOST_USER": unquote(parts.username or ""),
        "EMAIL_HOST_PASSWORD": unquote(parts.password or ""),
        "EMAIL_USE_TLS": parts.scheme == "smtp+starttls",
        "EMAIL_USE_SSL": parts.scheme == "smtps",
    }
