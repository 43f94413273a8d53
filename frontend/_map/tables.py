"""The sortable table of prefectures or municipalities."""

from functools import lru_cache
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from hazard.events.figures import View
from hazard.events.reports.figure_texts import heading_of
from hazard.events.reports.published import PublishedReport, open_report
from hazard.inventory.datasets import recent_dataset
from hazard.inventory.places import areas_by_code

from .._drawing.layers import Layer
from .._regions import RegionRow, table_columns

_DEFAULT_SORT, _ROWS_SHOWN = "-destroyed", 20


class Column(NamedTuple):
    key: str
    label: str
    order: str  # for aria-sort
    next_sort: str


def sort_choices() -> list[tuple[str, str]]:
    return [(sign + key, key) for key in ("intensity", "code", *table_columns()) for sign in ("", "-")]


def region_table(report: PublishedReport, layer: Layer, view: dict[str, Any]) -> dict[str, Any]:
    level = view["table"] or ("prefecture" if layer.level == "prefecture" else "municipality")
    within, areas = view["within"] if level == "municipality" and view["within"] else "", areas_by_code()
    sort = view["sort"] or _DEFAULT_SORT
    ordered = _in_order(report.id, recent_dataset().pk, level, within, layer.view, sort)
    shown = ordered if view["all_rows"] else ordered[:_ROWS_SHOWN]
    labels = {"intensity": _("Est. intensity"), "code": _("Name")}
    labels |= {name: heading_of(figure, layer.view) for name, figure in table_columns().items()}
    return {
        "level": level,
        "within": areas[within] if within else None,
        "columns": [_column(name, label, sort) for name, label in labels.items()],
        "rows": [RegionRow(report, areas[code], layer.view) for code in shown],
        "count": len(ordered),
        "is_long": len(ordered) > _ROWS_SHOWN,
    }


@lru_cache(maxsize=64)
def _in_order(report_id: int, dataset_id: int, level: str, within: str, view: View, sort: str) -> list[str]:
    """The areas' codes. Which areas there are depends on the dataset in use."""
    report, length = open_report(report_id), 2 if level == "prefecture" else 5
    rows = [
        RegionRow(report, area, view)
        for code, area in areas_by_code().items()
        if len(code) == length and code.startswith(within) and report.has_area(code)
    ]
    key, is_descending = sort.lstrip("-"), sort.startswith("-")
    if key == "code":
        return sorted((row.area.code for row in rows), reverse=is_descending)
    # Unknown is neither the most nor the least, so it goes last either way.
    known = sorted((r for r in rows if r.is_known), key=lambda r: r.sort_key(key), reverse=is_descending)
    return [row.area.code for row in known + [row for row in rows if not row.is_known]]


def _column(key: str, label: str, sort: str) -> Column:
    if sort.lstrip("-") != key:
        return Column(key, label, "", key if key == "code" else f"-{key}")
    return Column(key, label, *(("descending", key) if sort != key else ("ascending", f"-{key}")))
