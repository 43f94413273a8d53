"""Every version of every method, with what changed in it."""

from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html_join
from django.utils.safestring import mark_safe
from django.utils.translation import gettext_lazy as _

from ..methods import import_method
from ..models import Era, FragilityCurve, FragilityMethod, MethodVersion, Structure
from .base import ReadOnly
from .curve_plot import curve_plot

_LINE_BREAK = mark_safe("<br>")


class _ShowsChanges(ReadOnly):
    @admin.display(description=_("changes"))
    def changes(self, version: MethodVersion) -> str:
        same = (
            {"method": version.method_id} if version.method_id else {"content__slug": version.content["slug"]}
        )
        earlier = MethodVersion.objects.filter(pk__lt=version.pk, **same).first()
        lines = _differences(earlier, version) if earlier else [_("Created")]
        return format_html_join(_LINE_BREAK, "{}", ([line] for line in lines))


class VersionInline(_ShowsChanges, admin.TabularInline):
    model = MethodVersion
    fields = readonly_fields = ["saved_at", "saved_by", "changes"]
    verbose_name_plural = _("history of changes")


@admin.register(MethodVersion)
class VersionAdmin(_ShowsChanges, admin.ModelAdmin):
    list_display = ["__str__", "saved_at", "saved_by", "changes"]
    fields = ["saved_at", "saved_by", "enabled", "changes", "plot"]
    list_per_page = 30
    actions = ["restore"]

    @admin.display(description=_("plot"))
    def plot(self, version: MethodVersion) -> str:
        return curve_plot(version.content)

    def has_restore_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("inventory.add_fragilitymethod")

    @admin.action(description=_("Restore as a new method"), permissions=["restore"])
    def restore(self, request: HttpRequest, versions: QuerySet) -> None:
        for version in versions:
            method = import_method(version.content, saved_by=request.user.get_username())
            self.message_user(request, _("Added %(name)s. It is not enabled yet.") % {"name": method})


def _differences(earlier: MethodVersion, later: MethodVersion) -> Iterator[str]:
    if earlier.enabled != later.enabled:
        yield _("Enabled") if later.enabled else _("Disabled")
    yield from _changed_fields(FragilityMethod, earlier.content, later.content)
    before, after = _by_band(earlier), _by_band(later)
    for band in before | after:
        if band not in after:
            yield _("%(curve)s: removed") % {"curve": band}
        elif band not in before:
            yield _("%(curve)s: added") % {"curve": band}
        else:
            yield from (
                f"{band}: {line}" for line in _changed_fields(FragilityCurve, before[band], after[band])
            )


def _by_band(version: MethodVersion) -> dict[str, dict[str, Any]]:
    bands: dict[str, dict[str, Any]] = {}
    for curve in version.content["curves"]:
        band = f"{Structure(curve['structure']).label}, {Era(curve['era']).label}, {curve['built']}"
        while band in bands:
            band += "′"
        bands[band] = curve
    return bands


def _changed_fields(model: Any, before: dict[str, Any], after: dict[str, Any]) -> Iterator[str]:
    for key, value in after.items():
        if key != "curves" and before.get(key) != value:
            yield f"{model._meta.get_field(key).verbose_name} {before.get(key)} → {value}"
