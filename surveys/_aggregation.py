"""From counted responses to the figures of cells and municipalities."""

import json
from collections import Counter
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hazard.science.felt import ranked_in_groups

from ._table import NOT_SAID, Table
from .levels import LEVELS, cell_key
from .models import DamageGrade
from .questions import questionnaire_of

FEWEST_RESPONSES = 3

_ROUGHEST_M = {"1km": 1000, "10km": 10_000}
_FEWEST_WITNESSES, _WITNESS_SHARE = 2, 0.1

_Item = tuple[str, str, str, int]  # a choice's key, its two texts and its grade


def aggregate(table: Table) -> dict[str, Any]:
    """Columns for each level, in the order of `key`. A damage item is a position in `items`."""
    items, reporters, reported = _damage_items(table)
    areas: dict[str, Any] = {"items": items}
    for level in LEVELS:
        is_cell = level in _ROUGHEST_M
        keys = cell_key(level, table.lat, table.lon) if is_cell else table.municipality
        is_placed = table.accuracy_m <= _ROUGHEST_M.get(level, np.inf)
        found, counts = np.unique(keys[is_placed], return_counts=True)
        shown = found[counts >= FEWEST_RESPONSES]
        groups = np.where(is_placed & np.isin(keys, shown), np.searchsorted(shown, keys), -1)
        areas[level] = {
            "key": shown.tolist(),
            **_figures(table.rows(groups >= 0), groups[groups >= 0]),
            "items": _item_counts(groups[reporters], reported, len(shown)),
        }
    return areas


def _figures(table: Table, groups: NDArray) -> dict[str, list[Any]]:
    """`groups` numbers each response's area from 0."""
    known = np.bincount(groups, ~np.isnan(table.estimated))
    mean_estimate = np.bincount(groups, np.nan_to_num(table.estimated)) / known.clip(1)
    return {
        "responses": np.bincount(groups).tolist(),
        **_felt(table, groups),
        "estimated": _where_enough(mean_estimate.round(1), known),
        **_damage(table, groups),
    }


def _felt(table: Table, groups: NDArray) -> dict[str, list[Any]]:
    """An answer that says only "at least" is lifted to the median of those that say more."""
    counts, is_open = np.bincount(groups), table.is_lower_bound
    closed = np.bincount(groups, ~is_open)
    of_closed = ranked_in_groups(groups, np.where(is_open, np.inf, table.intensity), (closed - 1).clip(0) / 2)
    is_lifted = is_open & (closed >= FEWEST_RESPONSES)[groups] & (of_closed[groups] >= table.intensity)
    intensity = np.where(is_lifted, of_closed[groups], table.intensity)
    quarter = np.ceil((counts - 1) / 4)  # inwards, so that neither quartile is one person's extreme
    ranks = {"intensity": (counts - 1) / 2, "lower_quartile": quarter, "upper_quartile": counts - 1 - quarter}
    return {
        **{name: ranked_in_groups(groups, intensity, rank).round(2).tolist() for name, rank in ranks.items()},
        "is_lower_bound": (np.bincount(groups, is_open & ~is_lifted) > counts / 2).tolist(),
    }


def _damage(table: Table, groups: NDArray) -> dict[str, list[Any]]:
    """Rescuers may act on "severe", so that takes more than one network."""
    answered = np.bincount(groups, table.damage != NOT_SAID)
    needed = np.maximum(_FEWEST_WITNESSES, _WITNESS_SHARE * answered)
    reached = [np.bincount(groups, table.damage >= grade) >= needed for grade in DamageGrade.values[1:]]
    senders = np.unique(np.array([groups, table.network])[:, table.damage == DamageGrade.SEVERE], axis=1)
    reached[-1] &= np.bincount(senders[0], minlength=len(answered)) >= _FEWEST_WITNESSES
    grades = _where_enough(np.sum(reached, axis=0), answered)
    return {"damage_responses": answered.astype(int).tolist(), "damage": grades}


def _where_enough(figures: NDArray, counts: NDArray) -> list[Any]:
    return [
        figure if n >= FEWEST_RESPONSES else None for figure, n in zip(figures.tolist(), counts, strict=True)
    ]


def _damage_items(table: Table) -> tuple[list[_Item], NDArray, NDArray]:
    """The items, and a row and an item for each tick. Each keeps the words under which it was ticked."""
    numbers: dict[_Item, int] = {}

    @cache
    def ticked(version: int, answers: str) -> list[int]:
        chosen = questionnaire_of(version).chosen(json.loads(answers))
        items = {(c["key"], c["text"], c["text_ja"], c["damage"]) for c in chosen if c["damage"]}
        return [numbers.setdefault(item, len(numbers)) for item in sorted(items)]

    rows = np.flatnonzero(table.damage > DamageGrade.NONE)
    ticks = list(map(ticked, table.version[rows].tolist(), table.answers[rows]))
    reported = np.array([item for items in ticks for item in items], int)
    return list(numbers), np.repeat(rows, np.array(list(map(len, ticks)), int)), reported


def _item_counts(groups: NDArray, items: NDArray, area_count: int) -> list[list[tuple[int, int]]]:
    counts: list[list[tuple[int, int]]] = [[] for _ in range(area_count)]
    for (group, item), count in Counter(zip(groups.tolist(), items.tolist(), strict=True)).most_common():
        if group >= 0 and count >= _FEWEST_WITNESSES:
            counts[group].append((item, count))
    return counts
