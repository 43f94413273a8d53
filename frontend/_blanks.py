"""Blanks in a page that is rendered once for many readers, and then filled in for each."""

import secrets

from django.utils.html import conditional_escape

_MARK = secrets.token_hex(16)  # no text on the page can imitate it


def blanks(*names: str) -> dict[str, str]:
    """A template's context, in which each of these names is a blank."""
    return {name: f"{_MARK}-{name}-" for name in names}


def filled(page: str, **texts: str) -> str:
    """Each text is escaped, as a template would do it."""
    for name, blank in blanks(*texts).items():
        page = page.replace(blank, conditional_escape(texts[name]))
    return page
