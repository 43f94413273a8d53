from django.contrib import admin

from ..models import Dataset, Layer, Municipality
from .base import ReadOnly


class LayerInline(ReadOnly, admin.TabularInline):
    model = Layer


@admin.register(Dataset)
class DatasetAdmin(ReadOnly, admin.ModelAdmin):
    list_display = ["id", "name", "created_at", "is_current"]
    list_display_links = ["name"]
    inlines = [LayerInline]


@admin.register(Municipality)
class MunicipalityAdmin(ReadOnly, admin.ModelAdmin):
    list_display = fields = ["code", "name", "name_en", "prefecture"]
    search_fields = ["code", "name", "name_en"]
