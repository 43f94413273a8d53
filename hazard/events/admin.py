from django.contrib import admin
from django.http import HttpRequest

from hazard.inventory.admin import ReadOnly

from .models import Event, IngestToken, Station


@admin.register(Event)
class EventAdmin(ReadOnly, admin.ModelAdmin):
    list_display = ["id", "kind", "status", "origin_time", "place", "magnitude"]
    list_filter = ["kind", "status"]
    exclude = ["conditions"]


@admin.register(Station)
class StationAdmin(ReadOnly, admin.ModelAdmin):
    list_display = ["code", "name", "source"]
    list_filter = ["source"]
    search_fields = ["code", "name"]


@admin.register(IngestToken)
class IngestTokenAdmin(admin.ModelAdmin):
    list_display = ["name", "created_at", "is_active"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False  # `jrisq token` makes them, as it alone can show the key
