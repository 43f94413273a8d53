from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from hazard.inventory.places import areas_by_code, find_areas, why_not_found

from ..models import Event, SurveyedDamage
from ..reports.feedback import report_feedback
from ..reports.wording import event_label

_EVENTS_OFFERED, _MOST_BUILDINGS = 200, 5_000_000


class _EventField(forms.ModelChoiceField):
    def label_from_instance(self, event: Event) -> str:
        return event_label(event)


class SurveyedDamageForm(forms.ModelForm):
    event = _EventField(Event.objects.none(), label=capfirst(_("event")))
    place = forms.CharField(
        label=capfirst(_("municipality")), max_length=100, help_text=_("Its name or code.")
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        reported = Event.objects.with_headlines().standing_with_a_report()
        strongest = reported.order_by("-latest_report__summary__max_intensity", "-pk").values("pk")[
            :_EVENTS_OFFERED
        ]
        own = Event.objects.with_headlines().filter(pk=self.instance.event_id)
        self.fields["event"].queryset = reported.filter(pk__in=strongest) | own
        if self.instance.pk:
            self.initial["place"] = areas_by_code()[self.instance.municipality_id].full_name

    def clean_place(self) -> str:
        text = self.cleaned_data["place"]
        found = find_areas(text)
        if not found:
            raise forms.ValidationError(why_not_found(text))
        if len(found) > 1 or not found[0].prefecture or found[0].found_by:
            raise forms.ValidationError(_("Give one whole municipality, with its prefecture if need be."))
        self.instance.municipality_id = found[0].code
        return text

    def clean(self) -> None:
        super().clean()
        counts = [self.cleaned_data.get(name) for name in ("destroyed", "partly_destroyed")]
        if self.errors:
            return
        if counts == [None, None] or max(count or 0 for count in counts) > _MOST_BUILDINGS:
            raise forms.ValidationError(_("Give at least one count, and none above five million."))
        twins = SurveyedDamage.objects.filter(
            event=self.cleaned_data["event"], municipality=self.instance.municipality_id
        )
        if twins.exclude(pk=self.instance.pk).exists():
            raise forms.ValidationError(
                _("This municipality already has counts for this event: change those.")
            )


@admin.register(SurveyedDamage)
class SurveyedDamageAdmin(admin.ModelAdmin):
    form = SurveyedDamageForm
    fields = ["event", "place", "destroyed", "partly_destroyed", "source"]
    list_display = ["municipality", "event_number", "destroyed", "partly_destroyed", "source", "updated_at"]
    ordering = ["-event_id", "municipality_id"]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return SurveyedDamage.objects.select_related("municipality").defer("municipality__boundary")

    @admin.display(description=_("event"), ordering="event_id")
    def event_number(self, row: SurveyedDamage) -> int:
        return row.event_id

    def save_model(
        self, request: HttpRequest, row: SurveyedDamage, form: forms.ModelForm, change: bool
    ) -> None:
        row.save()
        for event_id in {row.event_id, form.initial.get("event") if change else row.event_id}:
            report_feedback(event_id)

    def delete_model(self, request: HttpRequest, row: SurveyedDamage) -> None:
        self.delete_queryset(request, SurveyedDamage.objects.filter(pk=row.pk))

    def delete_queryset(self, request: HttpRequest, rows: QuerySet) -> None:
        event_ids = set(rows.values_list("event", flat=True))
        rows.delete()
        for event_id in event_ids:
            report_feedback(event_id)
