"""The command line in the operator's language.

A command works in English, so that nothing it stores or sends depends on who ran it. Its text is translated
only as it is printed, by `say`.
"""

from ._columns import Cell, word
from ._help import translate_argparse, translate_help
from ._language import follow_locale, in_terminals_language, is_japanese, locale_is_japanese
from ._phrasebook import say

__all__ = [
    "Cell",
    "follow_locale",
    "in_terminals_language",
    "is_japanese",
    "locale_is_japanese",
    "say",
    "translate_argparse",
    "translate_help",
    "word",
]
