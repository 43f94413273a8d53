"""Which language the terminal reads."""

import os
import re
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext

from django.utils import translation

_is_japanese = False  # and so it stays for a program that calls a command itself


def locale_is_japanese(environment: Mapping[str, str]) -> bool:
    """By gettext's rules. The locale need not be installed."""
    locale = next(filter(None, map(environment.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    if _language_of(locale) in ("c", "posix"):
        return False
    wishes = map(_language_of, (environment.get("LANGUAGE") or locale).split(":"))
    return next((each for each in wishes if each in ("ja", "en", "c", "posix")), "en") == "ja"


def follow_locale() -> None:
    """Gives this process's output the language of its environment."""
    global _is_japanese
    _is_japanese = locale_is_japanese(os.environ)


def is_japanese() -> bool:
    return _is_japanese


def in_terminals_language() -> AbstractContextManager:
    """For the wording that the pages share. Nothing may be stored or sent inside it."""
    return translation.override("ja") if _is_japanese else nullcontext()


def _language_of(locale: str) -> str:
    return re.split("[-_.@]", locale)[0].lower()
