from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from hazard.formats import values
from hazard.inventory.admin.base import admin_page


class _ReasonForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason"), max_length=values.MAX_TEXT_LENGTH, help_text=_("The public will see it.")
    )


def ask_for_a_reason(
    model_admin: admin.ModelAdmin, request: HttpRequest, selected: QuerySet, title: str, explanation: str
) -> str | HttpResponse:
    """For an action: the reason once it is given, and until then the page that asks for it."""
    form = _ReasonForm(request.POST if "confirmed" in request.POST else None)
    if form.is_valid():
        return values.name(form.cleaned_data["reason"])
    context = {
        "form": form,
        "selected": selected,
        "action": request.POST["action"],
        "explanation": explanation,
    }
    return admin_page(model_admin, request, "admin/simple_form.html", title, **context)
