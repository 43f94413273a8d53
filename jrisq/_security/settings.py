"""Django's security settings, from the environment."""

import os
from typing import Any

from django.core.exceptions import ImproperlyConfigured

_VALIDATORS = {
    "UserAttributeSimilarityValidator": {},
    "MinimumLengthValidator": {"min_length": 12},
    "CommonPasswordValidator": {},
    "NumericPasswordValidator": {},
}
# W005 and W021 ask for HSTS on every subdomain, and in browsers' own lists. That binds hosts that are not
# this product's and takes months to undo, so it is for the domain's owner to choose.
_SILENCED_BY_HSTS_SCOPE = {
    "host": ["security.W005", "security.W021"],
    "subdomains": ["security.W021"],
    "preload": [],
}
# SECURE_SSL_REDIRECT would loop behind a proxy that sends no X-Forwarded-Proto, and would turn away
# requests on loopback. https.py redirects in its place.
_REDIRECT_CHECK = "security.W008"


def security_settings(site_url: str, hsts_s: int, silenced_checks: list[str]) -> dict[str, Any]:
    scope, old_key = os.environ.get("JRISQ_HSTS_SCOPE") or "host", os.environ.get("JRISQ_OLD_SECRET_KEY")
    if scope not in _SILENCED_BY_HSTS_SCOPE:
        raise ImproperlyConfigured(f"JRISQ_HSTS_SCOPE must be host, subdomains or preload, not {scope!r}")
    always = {
        "SECRET_KEY_FALLBACKS": [old_key] if old_key else [],
        "AUTH_PASSWORD_VALIDATORS": [
            {"NAME": f"django.contrib.auth.password_validation.{name}", "OPTIONS": options}
            for name, options in _VALIDATORS.items()
        ],
    }
    if not site_url.startswith("https:"):
        return always
    return always | {
        "SECURE_PROXY_SSL_HEADER": ("HTTP_X_FORWARDED_PROTO", "https"),
        "SECURE_HSTS_SECONDS": hsts_s,
        "SECURE_HSTS_INCLUDE_SUBDOMAINS": scope != "host",
        "SECURE_HSTS_PRELOAD": scope == "preload",
        "SILENCED_SYSTEM_CHECKS": [*silenced_checks, _REDIRECT_CHECK, *_SILENCED_BY_HSTS_SCOPE[scope]],
    }
