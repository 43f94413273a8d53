from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from ..models import IngestToken, TriggerSettings
from ..tokens import save_with_new_key
from ..trigger import default_trigger


@admin.register(IngestToken)
class IngestTokenAdmin(admin.ModelAdmin):
    list_display = ["name", "created_at", "is_active"]

    def save_model(self, request: HttpRequest, token: IngestToken, form: Any, change: bool) -> None:
        if change:
            token.save()
        else:
            advice = _("Copy the key now. It cannot be shown again:")
            self.message_user(request, format_html("{} <code>{}</code>", advice, save_with_new_key(token)))


@admin.register(TriggerSettings)
class TriggerSettingsAdmin(admin.ModelAdmin):
    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_delete_permission = has_add_permission

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect("admin:events_triggersettings_change", TriggerSettings.objects.get_or_create()[0].pk)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        default = getattr(default_trigger(), db_field.name)
        help_text = _("Left blank, it is %(default)g.") % {"default": default}
        return super().formfield_for_dbfield(db_field, request, help_text=help_text, **options)
