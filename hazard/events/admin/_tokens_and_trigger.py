from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from hazard.inventory.admin.base import OneRow

from ..intake.tokens import save_with_new_key
from ..intake.trigger import default_trigger
from ..models import IngestToken, TriggerSettings


@admin.register(IngestToken)
class IngestTokenAdmin(admin.ModelAdmin):
    list_display = ["name", "user", "created_at", "is_active"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        """Or whoever may make a token could act as anyone."""
        return [] if request.user.is_superuser else ["user"]

    def save_model(self, request: HttpRequest, token: IngestToken, form: Any, change: bool) -> None:
        if change:
            token.save()
        else:
            advice = _("Copy the key now. It cannot be shown again:")
            self.message_user(request, format_html("{} <code>{}</code>", advice, save_with_new_key(token)))


@admin.register(TriggerSettings)
class TriggerSettingsAdmin(OneRow):
    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        default = getattr(default_trigger(), db_field.name)
        help_text = _("Left blank, it is %(default)g.") % {"default": default}
        return super().formfield_for_dbfield(db_field, request, help_text=help_text, **options)
