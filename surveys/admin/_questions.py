from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _

from hazard.inventory.admin.base import EditedWithItsParent, LabelledFormSet, ReadOnly

from ..models import Branch, Choice, DamageGrade, Question, QuestionnaireVersion
from ..questions import publish_questions, replace_questions


class ChoiceInline(EditedWithItsParent, admin.TabularInline):
    model, formset = Choice, LabelledFormSet
    fields = ["position", "key", "text", "text_ja", "lowest", "highest", "damage"]
    extra, min_num = 0, 2
    classes = ["plain-rows", "choices"]

    def get_formset(self, request: HttpRequest, obj: Any = None, **options: Any) -> Any:
        return super().get_formset(request, obj, validate_min=True, **options)


@admin.register(Question)
class QuestionAdmin(admin.ModelAdmin):
    list_display = ["__str__", "key", "branch", "is_required", "position"]
    fields = ["key", "text", "text_ja", "branch", "is_multiple", "is_required", "position"]
    inlines = [ChoiceInline]

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], **options: Any) -> Any:
        context["subtitle"] = _(
            "Saving puts a new version into use. A choice with no “intensity to” means “at least”, "
            "and one with neither end says nothing about the intensity."
        )
        return super().render_change_form(request, context, **options)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        self._publish(request)

    def delete_model(self, request: HttpRequest, question: Question) -> None:
        self.delete_queryset(request, Question.objects.filter(pk=question.pk))

    def delete_queryset(self, request: HttpRequest, questions: QuerySet) -> None:
        questions.delete()
        self._publish(request)

    def _publish(self, request: HttpRequest) -> None:
        if not publish_questions(request.user.get_username()):
            fault = _(
                "The last version stays in use: indoors and outdoors each need a choice with an intensity."
            )
            self.message_user(request, fault, messages.WARNING)


@admin.register(QuestionnaireVersion)
class VersionAdmin(ReadOnly, admin.ModelAdmin):
    list_display = ["__str__", "saved_at", "saved_by", "changed"]
    fields = ["saved_at", "saved_by", "changed", "content"]
    list_per_page = 30
    actions = ["restore"]

    @admin.display(description=_("changes"))
    def changed(self, version: QuestionnaireVersion) -> str:
        if not (earlier := QuestionnaireVersion.objects.filter(pk__lt=version.pk).first()):
            return _("Created")
        before, after = ({q["key"]: q for q in each.questions} for each in (earlier, version))
        return ", ".join(key for key in before | after if before.get(key) != after.get(key)) or _("Order")

    @admin.display(description=_("questions"))
    def content(self, version: QuestionnaireVersion) -> str:
        context = {"questions": version.questions, "branches": Branch.choices, "grades": DamageGrade.choices}
        return render_to_string("admin/surveys/version.html", context)

    def has_restore_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perms([f"surveys.{act}_question" for act in ("add", "change", "delete")])

    @admin.action(description=_("Put back into use"), permissions=["restore"])
    def restore(self, request: HttpRequest, versions: QuerySet) -> None:
        if len(versions) != 1:
            self.message_user(request, _("Choose only one."), messages.WARNING)
            return
        replace_questions(versions[0].questions, request.user.get_username())
        self.message_user(request, _("The questions are as in %(version)s again.") % {"version": versions[0]})
