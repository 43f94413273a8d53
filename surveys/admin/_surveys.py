from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from hazard.events.models import BULKY_REPORT_COLUMNS
from hazard.events.reports.wording import event_title, jst

from ..models import Survey
from ..opening import open_period


@admin.register(Survey)
class SurveyAdmin(admin.ModelAdmin):
    list_display = ["__str__", "title", "closing", "counted", "generated", "to_moderate"]
    readonly_fields = ["title", "closing", "counted", "generated", "to_moderate"]
    fields = [*readonly_fields, "closes_at"]
    list_per_page = 30

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        bulky = (f"event__latest_report__{column}" for column in BULKY_REPORT_COLUMNS)
        return Survey.objects.select_related("event__latest_report").defer(
            "areas", "event__conditions", *bulky
        )

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_delete_permission = has_add_permission

    def save_model(self, request: HttpRequest, survey: Survey, form: Any, change: bool) -> None:
        survey.save(update_fields=["closes_at"])  # the worker writes the rest

    def view_on_site(self, survey: Survey) -> str:
        return f"/events/{survey.pk}/survey/"

    @admin.display(description=_("earthquake"))
    def title(self, survey: Survey) -> str:
        report = survey.event.latest_report
        return f"[{survey.event.get_kind_display()}] {event_title(report.summary) if report else ''}"

    @admin.display(description=_("open until"))
    def closing(self, survey: Survey) -> str:
        return jst(survey.closes_at or survey.event.opened_at + open_period())

    @admin.display(description=_("left out"))
    def to_moderate(self, survey: Survey) -> str:
        link = '<a href="{}?event__id__exact={}&amp;moderation=waiting">{}</a>'
        return format_html(link, reverse("admin:surveys_response_changelist"), survey.pk, survey.flagged)
