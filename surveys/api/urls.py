from django.urls import path

from . import _views

app_name = "surveys"
urlpatterns = [
    path("questionnaire/", _views.QuestionnaireView.as_view(), name="questionnaire"),
    path("responses/", _views.UnmatchedResponses.as_view(), name="responses"),
    path("responses/<str:token>/", _views.ReceiptView.as_view(), name="receipt"),
    path("events/<int:id>/responses/", _views.Responses.as_view(), name="responses"),
    path("events/<int:id>/felt/", _views.FeltView.as_view(), name="felt"),
]
