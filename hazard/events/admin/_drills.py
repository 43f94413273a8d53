from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from ..drills.schedule import steps_of
from ..intake.trigger import current_trigger
from ..models import Drill, Event


class DrillForm(forms.ModelForm):
    def _post_clean(self) -> None:
        super()._post_clean()
        if not self.errors:
            steps = steps_of(self.instance, timezone.now())
            if not current_trigger().is_tripped_by([r for step in steps for r in step.message.readings]):
                self.add_error(None, _("This earthquake is too weak or too far away to trip the trigger."))


@admin.register(Drill)
class DrillAdmin(admin.ModelAdmin):
    form = DrillForm
    list_display = ["__str__", "started_at", "is_over", "map_link"]
    actions = ["stop"]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_delete_permission = has_change_permission

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], **options: Any) -> Any:
        if options["add"]:
            context["subtitle"] = _("It starts when you save. Subscribers who asked for drills are mailed.")
        return super().render_change_form(request, context, **options)

    @admin.display(description=_("Map"))
    def map_link(self, drill: Drill) -> str:
        event = Event.objects.filter(stream=drill.stream).values_list("pk", flat=True).last()
        return format_html('<a href="{}">{}</a>', f"/events/{event}/" if event else "/", _("Map"))

    @admin.action(description=_("Stop"), permissions=["add"])
    def stop(self, request: HttpRequest, drills: QuerySet) -> None:
        drills.update(is_over=True)
