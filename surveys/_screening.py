"""Flags repeats, and answers that nothing supports. The limits are the project's choices."""

from collections import defaultdict
from functools import cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from hazard.science import scale

from ._table import Table
from .levels import ROW_STEP, cell_key
from .models import DamageGrade, Response

_FROM_ONE_NETWORK = 10
_FROM_ESTIMATE, _FROM_NEIGHBOURS = 2.0, 1.0
_NEIGHBOURS_NEEDED = 2
_SEVERE_DAMAGE_CLAIMS = scale.LOWER_LIMITS["6-"]
_AROUND = [north * ROW_STEP + east for north, east in product((-1, 0, 1), repeat=2)]


def flags_of(table: Table, *, is_preliminary: bool = False) -> NDArray:
    """Worked out afresh each time, so a later report or neighbour can clear one.

    A preliminary report is too rough to call any answer unsupported.
    """
    flags = np.full(len(table.id), "", table.flag.dtype)
    flags[_repeats(table)] = Response.Flag.REPEAT
    flags[table.is_coarsened] = table.flag[table.is_coarsened]  # what told of them has been erased
    if is_preliminary:
        return flags
    is_witness = (flags != Response.Flag.REPEAT) & (table.verdict != Response.Verdict.REJECTED)
    flags[_unsupported(table, is_witness, (flags == "") & ~table.is_coarsened)] = Response.Flag.UNSUPPORTED
    return flags


def is_counted(flags: NDArray, verdicts: NDArray) -> NDArray:
    return np.where(verdicts == "", flags == "", verdicts == Response.Verdict.ACCEPTED)


def _repeats(table: Table) -> NDArray:
    """A person's last word stands. One who sheds their cookie still repeats their answers or their place."""
    numbers: dict[str, int] = {}
    answers = np.array([numbers.setdefault(text, len(numbers)) for text in table.answers], int)
    is_repeat = np.zeros(len(answers), bool)

    def flag(allowed: int, kept: int, *keys: NDArray) -> None:
        left = np.flatnonzero(~is_repeat)
        size, followers = _place_in_group(*(key[left] for key in keys))
        is_repeat[left] = (size > allowed) & (followers >= kept)

    flag(1, 1, table.respondent)
    flag(_FROM_ONE_NETWORK, 1, table.network, answers, table.municipality)
    flag(_FROM_ONE_NETWORK, 1, table.network, answers, cell_key("10km", table.lat, table.lon))
    flag(_FROM_ONE_NETWORK, _FROM_ONE_NETWORK, table.network, cell_key("1km", table.lat, table.lon))
    return is_repeat


def _place_in_group(*keys: NDArray) -> tuple[NDArray, NDArray]:
    """For each row, how many have its keys, and how many of those come after it."""
    order = np.lexsort(keys)  # which is stable
    is_last = np.ones(len(order), bool)
    is_last[:-1] = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
    group, back = np.cumsum(is_last) - is_last, np.argsort(order)
    followers = np.flatnonzero(is_last)[group] - np.arange(len(order))
    return np.bincount(group)[group][back], followers[back]


def _unsupported(table: Table, is_witness: NDArray, is_judged: NDArray) -> list[int]:
    """A neighbour is in the same 10 km cell or one beside it, and on another network."""
    is_severe = table.damage == DamageGrade.SEVERE
    claims = np.where(is_severe, np.maximum(table.intensity, _SEVERE_DAMAGE_CLAIMS), table.intensity)
    # With no estimate, a faint shake needs no support.
    from_estimate = np.abs(claims - np.nan_to_num(table.estimated))
    suspects = np.flatnonzero(is_judged & (from_estimate > _FROM_ESTIMATE))
    cells = cell_key("10km", table.lat, table.lon)

    def rows(chosen: NDArray) -> zip:
        return zip(
            cells[chosen].tolist(), claims[chosen].tolist(), table.network[chosen].tolist(), strict=True
        )

    networks: dict[int, dict[float, set[int]]] = defaultdict(lambda: defaultdict(set))
    for cell, claim, network in rows(is_witness & np.isin(cells, np.add.outer(cells[suspects], _AROUND))):
        if len(networks[cell][claim]) <= _NEIGHBOURS_NEEDED:
            networks[cell][claim].add(network)

    @cache
    def agreeing(cell: int, claim: float) -> set[int]:
        nearby = (item for step in _AROUND for item in networks[cell + step].items())
        return {one for other, some in nearby if abs(other - claim) <= _FROM_NEIGHBOURS for one in some}

    return [
        row
        for row, (cell, claim, own) in zip(suspects.tolist(), rows(suspects), strict=True)
        if len(found := agreeing(cell, claim)) - (own in found) < _NEIGHBOURS_NEEDED
    ]
