"""What the scenario page's buttons do: save a scenario, and start or stop a drill."""

from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from hazard.events.drills.forms import ScenarioForm, start_field
from hazard.events.drills.schedule import check_playable, set_source
from hazard.events.models import SCENARIO_PERMISSION, Drill, SavedScenario
from hazard.events.reports.wording import jst
from hazard.runtime.inputs import faults_in, id_in

from .._views.private import needs


class DrillStartForm(forms.Form):
    starts_at = start_field()
    speed = Drill._meta.get_field("speed").formfield(min_value=0.1, max_value=100, required=False)


class _SaveForm(forms.Form):
    name = forms.CharField(
        label=gettext_lazy("Name"), max_length=SavedScenario._meta.get_field("name").max_length
    )


@needs(SCENARIO_PERMISSION)
@require_POST
def save(request: HttpRequest) -> HttpResponse:
    """A name that is taken is refused, so that nothing is lost. `delete` holds the id of one to delete."""
    own = SavedScenario.objects.filter(owner=request.user)
    if "delete" in request.POST:
        own.filter(pk=id_in(request.POST["delete"])).delete()
        return _back(request)
    scenario = _scenario_form(request)
    form = _SaveForm(request.POST)
    if problems := scenario.problems() + faults_in(form):
        return _back(request, problems)
    saved, _is_new = own.get_or_create(
        owner=request.user, name=form.cleaned_data["name"], defaults={"query": scenario.query()}
    )
    if saved.query != scenario.query():
        return _back(request, [_("You have saved another scenario under that name. Choose a new one.")])
    messages.success(request, _("The scenario is saved."))
    return _back(request)


@needs(SCENARIO_PERMISSION, "events.add_drill")
@require_POST
def drill(request: HttpRequest) -> HttpResponse:
    """`stop` holds the id of a drill to stop."""
    if "stop" in request.POST:
        Drill.objects.filter(pk=id_in(request.POST["stop"])).update(is_over=True)
        return _back(request)
    scenario = _scenario_form(request)
    form = DrillStartForm(request.POST)
    if problems := scenario.problems() + faults_in(form):
        return _back(request, problems)
    given = form.cleaned_data
    planned = Drill(
        is_relayed=True, speed=given["speed"] or 1, started_at=given["starts_at"] or timezone.now()
    )
    set_source(planned, scenario.rupture, scenario.cleaned_data["equation"])
    try:
        check_playable(planned)
    except ValidationError as error:
        return _back(request, error.messages)
    planned.save()
    told = _("The drill's earthquake is at %(time)s. Its first bulletin follows, and shows on the map.")
    messages.success(request, told % {"time": jst(planned.started_at)})
    return _back(request)


def _scenario_form(request: HttpRequest) -> ScenarioForm:
    return ScenarioForm(QueryDict(request.POST.get("query", "")))


def _back(request: HttpRequest, problems: list[str] | None = None) -> HttpResponse:
    for problem in problems or ():
        messages.error(request, problem)
    view = QueryDict(request.POST.get("query", "")).dict() | {"region": request.POST.get("region", "")}
    return redirect(
        f"{reverse('frontend:scenarios')}?{urlencode({k: v for k, v in view.items() if v}, safe=',')}"
    )
