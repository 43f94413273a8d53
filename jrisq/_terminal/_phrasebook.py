"""Translates a finished English message, by finding the phrases that it was put together from.

The readers know no Django, and their messages are stored and served in English. So they are not translated
where they are raised. A part that matches no phrase, such as a library's own message, stays as it is.
"""

import gettext
import re
import tomllib
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ._language import is_japanese

_LOCALE = Path(__file__).parents[1] / "locale"
_BLANK = re.compile(r"(\{[#=]?\})")
_NAMED_BLANK = re.compile(r"%\((\w+)\)[.\d]*[sdf]")
_JOINTS = {": ": ": ", ". ": "", "; ": "。", ", ": "、"}  # the loosest first
_NUMBER = r"[-+<>]?(?:\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?%?|inf)"
_WITHIN_A_CLAUSE = r"(?:(?!: |\. |; ).)*?"
_SPLIT_CLASSES = {"5-": "5弱", "5+": "5強", "6-": "6弱", "6+": "6強"}
_LONGEST_LINE = 2000


class _Phrase(NamedTuple):
    pieces: list[str]  # its English, in which every second piece is a blank
    japanese: str  # with the blanks as {0}, {1} and so on
    longest_piece: str

    def translated(self, text: str) -> str | None:
        if self.longest_piece not in text or not (found := re.fullmatch(self._pattern(), text)):
            return None
        blanks = zip(self.pieces[1::2], self.pieces[::2], found.groups(), strict=False)
        return self.japanese.format(*(_filling(*blank) for blank in blanks))

    def _pattern(self) -> str:
        parts = list(map(re.escape, self.pieces))
        for place in range(1, len(parts), 2):
            before, blank, after = self.pieces[place - 1 : place + 2]
            is_the_cause = before.endswith((": ", ", ")) and place == len(parts) - 2 and after in ("", ".")
            if blank == "{#}":
                parts[place] = f"({_NUMBER})"
            elif is_the_cause or before.endswith(("'", "“", "(")):
                parts[place] = "(.*?)"
            else:
                parts[place] = f"({_WITHIN_A_CLAUSE})"
        return "".join(parts)


def say(english: str) -> str:
    """The message in the terminal's language."""
    return "\n".join(map(_line, english.split("\n"))) if is_japanese() else english


def words() -> dict[str, str]:
    """Those that are translated only where a command asks, since a file or a column may be named so."""
    return _book()["words"]


def _line(line: str) -> str:
    text = line.lstrip(" ")
    return line if len(line) > _LONGEST_LINE else line.removesuffix(text) + _clauses(text)


def _clauses(text: str) -> str:
    """As one phrase; or else its longest start that is one, or its first clause, and then the rest."""
    if whole := _sentence(text):
        return whole
    joints = list(re.finditer("|".join(map(re.escape, _JOINTS)), text))
    for joint in reversed([each for each in joints if each[0] != ", "]):
        if start := _sentence(text[: joint.start()] + "." * (joint[0] == ". ")):
            return _joined(start, joint[0], _clauses(text[joint.end() :]))
    for joint_text in _JOINTS:
        start, _, rest = text.partition(joint_text)
        if start != text:
            own_start, own_rest = _clauses(start), _clauses(rest)
            if own_start != start or (joint_text == ", " and own_rest != rest):
                return _joined(own_start, joint_text, own_rest)
            return start + joint_text + own_rest
    return text


def _joined(start: str, joint: str, rest: str) -> str:
    return (start.removesuffix("。") + "。" if joint in (". ", "; ") else start + _JOINTS[joint]) + rest


def _sentence(text: str) -> str | None:
    """A phrase, which may have been given a full stop."""
    if (whole := _phrase(text)) is not None or not text.endswith("."):
        return whole
    bare = _phrase(text[:-1])
    return bare and f"{bare}。"


def _phrase(text: str) -> str | None:
    if not re.search("[A-Za-z]{2}", text):
        return None
    return next((found for each in _phrases() if (found := each.translated(text)) is not None), None)


def _filling(blank: str, before: str, value: str) -> str:
    """What is quoted is the user's own text, and stays as it is."""
    if before.endswith("class ") and value in _SPLIT_CLASSES:
        return _SPLIT_CLASSES[value]
    return value if blank != "{}" or before.endswith(("'", "“")) else _clauses(value)


@cache
def _book() -> dict[str, dict[str, str]]:
    return tomllib.loads((_LOCALE / "ja" / "LC_MESSAGES" / "terminal.toml").read_text("utf-8"))


@cache
def _phrases() -> list[_Phrase]:
    """The one with the most English of its own is tried first."""
    known = _sentences_of_the_pages()
    for topic, entries in _book().items():
        if topic != "words":
            known |= entries
    phrases = []
    for english, japanese in known.items():
        pieces = _BLANK.split(english)
        phrases.append(_Phrase(pieces, japanese, max(pieces[::2], key=len)))
    return sorted(phrases, key=lambda phrase: (-len("".join(phrase.pieces[::2])), phrase.pieces.count("{}")))


def _sentences_of_the_pages() -> dict[str, str]:
    """Some errors are worded for the admin too, and are in Django's catalogue."""
    sentences = {}
    for english, japanese in vars(gettext.translation("django", _LOCALE, ["ja"]))["_catalog"].items():
        if isinstance(english, str) and english.endswith(".") and english.count(" ") >= 2:
            numbered = japanese.replace("{", "{{").replace("}", "}}")
            for place, name in enumerate(_NAMED_BLANK.findall(english)):
                numbered = re.sub(rf"%\({name}\)[.\d]*[sdf]", f"{{{place}}}", numbered)
            sentences[_NAMED_BLANK.sub("{}", english).replace("%%", "%")] = numbered.replace("%%", "%")
    return sentences
