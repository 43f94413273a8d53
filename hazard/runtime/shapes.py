"""Marks for `Annotated`, which say of a field what its type cannot. A plain string describes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated


class OneOf:
    """The values that a text can have."""

    def __init__(self, choices: Sequence[str]) -> None:
        self.choices = tuple(choices)


@dataclass(frozen=True)
class Length:
    """How many items a list always has."""

    items: int


@dataclass(frozen=True)
class Iso8601:
    """A text that is a date and time, with its offset."""


TimeText = Annotated[str, Iso8601()]
