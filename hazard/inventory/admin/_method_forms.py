import json
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from hazard.formats.records import FormatError
from hazard.formats.text import MAX_BYTES, decode

from ..methods import check_weights
from ..models import FragilityCurve, FragilityMethod
from .base import LabelledFormSet


class MethodForm(forms.ModelForm):
    def clean_enabled(self) -> bool:
        others = FragilityMethod.objects.filter(enabled=True).exclude(pk=self.instance.pk)
        if not self.cleaned_data["enabled"] and not others.exists():
            raise ValidationError(_("Reports need at least one method. Enable another one first."))
        return self.cleaned_data["enabled"]


class CurveFormSet(LabelledFormSet):
    def kept_curves(self) -> list[FragilityCurve]:
        return [form.instance for form in self.forms if form.cleaned_data and not form.cleaned_data["DELETE"]]

    def clean(self) -> None:
        super().clean()
        if all(form.is_valid() or self._should_delete_form(form) for form in self.forms):
            check_weights(self.kept_curves())


class ImportForm(forms.Form):
    file = forms.FileField(label=_("File"), help_text=_("JSON, as Export writes it: one method or a list."))

    def clean_file(self) -> list[Any]:
        try:
            content = json.loads(decode(self.cleaned_data["file"].read(MAX_BYTES + 1)))
        except (FormatError, ValueError, RecursionError) as error:
            raise ValidationError(_("The file is not JSON: %(cause)s") % {"cause": error}) from None
        return content if isinstance(content, list) and content else [content]
