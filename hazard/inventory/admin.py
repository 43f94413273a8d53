from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from .models import Dataset, FragilityCurve, FragilityMethod, Layer, Municipality


class ReadOnly:
    """For admin pages that only show."""

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_change_permission = has_delete_permission = has_add_permission


class LayerInline(ReadOnly, admin.TabularInline):
    model = Layer


class CurveInline(ReadOnly, admin.TabularInline):
    model = FragilityCurve


@admin.register(Dataset)
class DatasetAdmin(ReadOnly, admin.ModelAdmin):
    list_display = ["__str__", "created_at", "is_current"]
    inlines = [LayerInline]


@admin.register(FragilityMethod)
class MethodAdmin(ReadOnly, admin.ModelAdmin):
    list_display = ["name", "slug", "enabled", "source"]
    inlines = [CurveInline]


@admin.register(Municipality)
class MunicipalityAdmin(ReadOnly, admin.ModelAdmin):
    list_display = fields = ["code", "name", "name_en", "prefecture"]
    search_fields = ["code", "name", "name_en"]
