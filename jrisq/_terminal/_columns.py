"""The cells of a table, padded by the room that they take on a terminal."""

import re
from unicodedata import east_asian_width

from ._language import is_japanese
from ._phrasebook import words


class Cell(str):
    """Text for a format such as `:<12` or `:>8`, in which a Japanese character counts as two."""

    def __format__(self, spec: str) -> str:
        if not (padded := re.fullmatch(r"([<>])(\d+)", spec)):
            return super().__format__(spec)
        padding = " " * (int(padded[2]) - width_of(self))
        return self + padding if padded[1] == "<" else padding + self


def word(english: str) -> Cell:
    """A heading or a state, in the terminal's language."""
    return Cell(words().get(english, english) if is_japanese() else english)


def width_of(text: str) -> int:
    return sum(2 if east_asian_width(character) in "WF" else 1 for character in text)
