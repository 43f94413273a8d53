"""`--help`, and the errors of a command's arguments."""

import argparse
import re
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn, cast

from ._columns import width_of, word
from ._language import is_japanese
from ._phrasebook import say

# A Latin word or one other character, with the punctuation that may not start a line.
_UNBROKEN = re.compile(r"[（「]*(?:[!-~]+|.)[、。）」ー]*")


def translate_argparse() -> None:
    """Python has no Japanese for argparse's own words, which it looks up through this name."""
    if is_japanese():
        argparse._ = lambda english: english and str(word(english))  # type: ignore[attr-defined]


def translate_help(parser: argparse.ArgumentParser) -> None:
    if not is_japanese():
        return
    # argparse has put its own words, and the cause from a `type`, into the message by now.
    parser.error = partial(_refuse, parser.error)  # type: ignore[method-assign]
    parser.description = parser.description and say(parser.description)
    bases: Any = _WrapsJapanese, parser.formatter_class
    parser.formatter_class = cast(Any, type("Formatter", bases, {}))
    for action in parser._actions:
        for each in (action, *action._get_subactions()) if hasattr(action, "_get_subactions") else (action,):
            each.help = each.help and say(each.help)
        if isinstance(action, argparse._SubParsersAction):
            for own in action.choices.values():
                translate_help(own)


def _refuse(refuse: Callable[[str], NoReturn], message: str) -> NoReturn:
    refuse(say(message))


class _WrapsJapanese(argparse.HelpFormatter):
    def _split_lines(self, text: str, width: int) -> list[str]:
        lines = [""]
        for piece in _UNBROKEN.findall(text):
            if lines[-1] and width_of(lines[-1] + piece) > width:
                lines.append("")
            lines[-1] += piece
        return [line.strip() for line in lines]

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        return "\n".join(indent + line for line in self._split_lines(text, width - len(indent)))
