import csv
import io

import pytest
from django.contrib.auth.models import Permission

from surveys.models import Question, QuestionnaireVersion, Response

from .conftest import FIVE_UPPER, FOUR, NAGOYA, RUIN


def edit(client, key, **changes):
    """Posts a question's own form back, with changes such as `choices_2_lowest`."""
    path = f"/admin/surveys/question/{Question.objects.get(key=key).pk}/change/"
    context = client.get(path).context
    formset = context["inline_admin_formsets"][0].formset
    forms = [context["adminform"].form, formset.management_form, *formset]
    data = {f.html_name: f.value() for form in forms for f in form if f.value() is not None}
    return client.post(path, data | {name.replace("_", "-", 2): value for name, value in changes.items()})


def test_an_edit_makes_a_version_and_old_answers_keep_their_meaning(crowd, admin_client, act):
    first = QuestionnaireVersion.objects.get()
    crowd.answer(FOUR, times=3)
    changes = {"choices_2_lowest": "6-", "choices_2_highest": "6-", "choices_2_text": "They hit the ceiling"}
    assert edit(admin_client, "lamps", **changes).status_code == 302
    assert "They hit the ceiling" in admin_client.get("/survey/").text
    assert crowd.felt()["areas"][0]["intensity"] == 4
    old = admin_client.get(f"/admin/surveys/response/{Response.objects.last().pk}/change/").text
    assert "They swung widely" in old
    assert crowd.answer(FOUR)["intensity"] == 5.25  # 4 4.75 | 5.75 5.75
    assert crowd.answer(FOUR, version=first.pk)["intensity"] == 4  # a form that was already open
    assert ">lamps<" in admin_client.get("/admin/surveys/questionnaireversion/").text
    act("surveys/questionnaireversion", "restore", first)
    assert QuestionnaireVersion.objects.first().questions == first.questions
    assert (
        "They swung widely"
        in admin_client.get(f"/admin/surveys/questionnaireversion/{first.pk}/change/").text
    )


def test_questions_that_could_give_no_intensity_are_not_put_into_use(admin_client, act):
    assert "cannot be below" in edit(admin_client, "lamps", choices_2_lowest="7").text
    assert edit(admin_client, "lamps").status_code == 302
    outcome = act(
        "surveys/question", "delete_selected", *Question.objects.exclude(branch="indoors"), post="yes"
    )
    assert "The last version stays in use" in outcome.text
    assert QuestionnaireVersion.objects.count() == 1


def test_a_verdict_outranks_the_flags_and_can_be_taken_back(crowd, admin_client, act):
    crowd.answer(times=3)
    crowd.answer(RUIN, NAGOYA)
    assert crowd.felt()["counted"] == 3
    link = f"/admin/surveys/response/?event__id__exact={crowd.event}&moderation=waiting"
    assert link.replace("&", "&amp;") in admin_client.get("/admin/surveys/survey/").text
    (lone,) = admin_client.get(link).context["cl"].result_list
    act("surveys/response", "accept", lone)
    assert crowd.felt()["counted"] == 4
    act("surveys/response", "reject", Response.objects.last())
    assert crowd.felt()["areas"] == []
    act("surveys/response", "clear", *Response.objects.all())
    assert (len(crowd.felt()["areas"]), crowd.felt()["left_out"]) == (1, 1)
    act("surveys/response", "delete_selected", Response.objects.last(), post="yes")
    assert crowd.felt()["counted"] == 2


@pytest.mark.parametrize(
    "text", ['=HYPERLINK("x")', "@SUM(1)", "＋1", "-1+1", '<script>alert(1)</script>\n"髙,']
)
def test_free_text_stays_text_in_pages_and_in_csv(crowd, admin_client, act, text):
    crowd.answer(FIVE_UPPER | {"damage_indoors": ["cracks", "blackout"]}, comment=text)
    response = Response.objects.get()
    for path in ("", f"{response.pk}/change/"):
        assert "<script>alert" not in admin_client.get(f"/admin/surveys/response/{path}").text
    content = act("surveys/response", "download", response).getvalue()
    (row,) = csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline=""))
    assert row["comment"] == (text if text[0] == "<" else f"'{text}")
    wanted = {
        "lat": "38.27",
        "kind": "live",
        "lowest": "5 upper",
        "answers.damage_indoors": "blackout cracks",
    }
    assert {name: row[name] for name in wanted} == wanted
    assert "hash" not in "".join(row)


def test_exporting_needs_the_view_permission_and_a_verdict_the_change_permission(
    crowd, client, django_user_model, act
):
    crowd.answer()
    user = django_user_model.objects.create(username="clerk", is_staff=True)
    client.force_login(user)
    assert act("surveys/response", "download", Response.objects.get(), client=client).status_code == 403
    user.user_permissions.add(Permission.objects.get(codename="view_response"))
    assert act("surveys/response", "download", Response.objects.get(), client=client).streaming
    act("surveys/response", "reject", Response.objects.get(), client=client)
    assert Response.objects.get().verdict == ""
