from typing import Any

from django.contrib import admin
from django.db import transaction
from django.db.models import Q, QuerySet
from django.http import HttpRequest, StreamingHttpResponse
from django.utils.html import format_html_join
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from hazard.events.models import Event
from hazard.events.reports.wording import class_label, class_range, event_title, translated
from hazard.inventory.places import areas_by_code

from ..models import PendingChange, Response
from ..questions import questionnaire_of
from ..receipts import estimate_for
from ._export import export

_EVENTS_LISTED, _COMMENT_SHOWN = 10, 60


class ModerationFilter(admin.SimpleListFilter):
    title, parameter_name = _("moderation"), "moderation"
    _CONDITIONS = {
        "waiting": (_("Flagged, with no verdict"), ~Q(flag="") & Q(verdict="")),
        "counted": (_("On the map"), Q(flag="", verdict="") | Q(verdict=Response.Verdict.ACCEPTED)),
        "rejected": (_("Rejected"), Q(verdict=Response.Verdict.REJECTED)),
        "commented": (_("With a comment"), ~Q(comment="")),
        "unmatched": (_("With no event"), Q(event=None)),
    }

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(name, label) for name, (label, _condition) in self._CONDITIONS.items()]

    def queryset(self, request: HttpRequest, responses: QuerySet) -> QuerySet:
        return responses.filter(self._CONDITIONS.get(self.value(), ("", Q()))[1])


class EventFilter(admin.RelatedFieldListFilter):
    def field_choices(self, field: Any, request: HttpRequest, model_admin: Any) -> list[tuple[int, str]]:
        answered = Event.objects.with_headlines().filter(Q(survey__counted__gt=0) | Q(survey__flagged__gt=0))
        events = answered.exclude(latest_report=None)[:_EVENTS_LISTED]
        return [(event.pk, f"{event.pk}: {event_title(event.latest_report.summary)}") for event in events]

    def has_output(self) -> bool:
        return True  # or Django would ignore a link to an event that is not listed


@admin.register(Response)
class ResponseAdmin(admin.ModelAdmin):
    list_display = [
        "id", "received_at", "earthquake", "place", "felt", "estimated", "damage", "flag", "verdict",
        "remark",
    ]  # fmt: skip
    list_filter = [ModerationFilter, ("event", EventFilter), "flag", "damage", "is_generated"]
    list_per_page = 50
    search_fields = ["comment", "=municipality"]
    readonly_fields = [
        "received_at", "felt_at", "earthquake", "is_generated", "place", "lat", "lon", "accuracy_m",
        "located_by", "is_coarsened", "felt", "estimated", "branch", "version", "worded_answers",
        "comment", "flag",
    ]  # fmt: skip
    fields = [*readonly_fields, "verdict"]
    actions = ["accept", "reject", "clear", "download"]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return Response.objects.select_related("event").defer("event__conditions")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def save_model(self, request: HttpRequest, response: Response, form: Any, change: bool) -> None:
        _judge(Response.objects.filter(pk=response.pk), response.verdict)

    def delete_model(self, request: HttpRequest, response: Response) -> None:
        self.delete_queryset(request, Response.objects.filter(pk=response.pk))

    @transaction.atomic
    def delete_queryset(self, request: HttpRequest, responses: QuerySet) -> None:
        _ask_for_a_refresh(responses)
        responses.delete()

    @admin.display(description=_("event"))
    def earthquake(self, response: Response) -> str | None:
        labels = [response.event.get_kind_display()] if response.event else []
        labels += [_("generated")] if response.is_generated else []
        return response.event and f"{response.event_id} ({', '.join(map(str, labels))})"

    @admin.display(description=_("municipality"), ordering="municipality")
    def place(self, response: Response) -> str:
        area = areas_by_code().get(response.municipality)
        return area.full_name if area else response.municipality

    @admin.display(description=_("felt intensity"), ordering="intensity")
    def felt(self, response: Response) -> str:
        return f"{class_label(response.intensity)} ({class_range(response.lowest, response.highest)})"

    @admin.display(description=_("Est. intensity"))
    def estimated(self, response: Response) -> str:
        intensity = estimate_for(response, response.event and response.event.latest_report_id)
        return _("No estimate") if intensity is None else class_label(intensity)

    @admin.display(description=_("comment"))
    def remark(self, response: Response) -> str:
        return Truncator(response.comment).chars(_COMMENT_SHOWN)

    @admin.display(description=_("answers"))
    def worded_answers(self, response: Response) -> str:
        questionnaire = questionnaire_of(response.version_id)
        lines = [
            (translated(question, "text"), " / ".join(translated(choice, "text") for choice in chosen))
            for question in questionnaire.questions
            if (
                chosen := [
                    *questionnaire.chosen({question["key"]: response.answers.get(question["key"], [])})
                ]
            )
        ]
        return format_html_join("", "{} <b>{}</b><br>", lines)

    @admin.action(description=_("Accept: count them, whatever their flags"), permissions=["change"])
    def accept(self, request: HttpRequest, responses: QuerySet) -> None:
        self._give(request, responses, Response.Verdict.ACCEPTED)

    @admin.action(description=_("Reject: keep them off the map"), permissions=["change"])
    def reject(self, request: HttpRequest, responses: QuerySet) -> None:
        self._give(request, responses, Response.Verdict.REJECTED)

    @admin.action(description=_("Take back the verdict"), permissions=["change"])
    def clear(self, request: HttpRequest, responses: QuerySet) -> None:
        self._give(request, responses, "")

    @admin.action(description=_("Export as CSV"), permissions=["view"])
    def download(self, request: HttpRequest, responses: QuerySet) -> StreamingHttpResponse:
        return export(responses)

    def _give(self, request: HttpRequest, responses: QuerySet, verdict: Any) -> None:
        outcome = _("Responses changed: %(count)d. The map follows in a few seconds.")
        self.message_user(request, outcome % {"count": _judge(responses, verdict)})


@transaction.atomic
def _judge(responses: QuerySet, verdict: str) -> int:
    _ask_for_a_refresh(responses)
    return responses.update(verdict=verdict)


def _ask_for_a_refresh(responses: QuerySet) -> None:
    events = responses.exclude(event=None).order_by().values_list("event", flat=True).distinct()
    PendingChange.objects.bulk_create(PendingChange(event_id=event_id) for event_id in events)
