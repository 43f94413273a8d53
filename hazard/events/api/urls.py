from django.urls import path
from drf_spectacular.views import SpectacularAPIView

from . import events, observations, reports

app_name = "api"
urlpatterns = [
    path("observations/", observations.ObservationsView.as_view(), name="observations"),
    path("events/", events.EventList.as_view(), name="events"),
    path("events/<int:id>/", events.EventDetail.as_view(), name="event"),
    path("events/<int:id>/reports/", reports.ReportList.as_view(), name="reports"),
    path("events/<int:id>/reports/latest/", reports.LatestReport.as_view(), name="latest-report"),
    path("events/<int:id>/reports/<int:number>/", reports.ReportDetail.as_view(), name="report"),
    path("events/<int:id>/reports/<int:number>/stations/", reports.ReportStations.as_view(), name="stations"),
    path("events/<int:id>/reports/<int:number>/cells/<str:code>/", reports.ReportCell.as_view(), name="cell"),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
]
