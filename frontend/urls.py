from django.urls import path

from . import views

app_name = "frontend"
urlpatterns = [
    path("", views.map_page, name="home"),
    path("events/<int:id>/", views.map_page, name="event"),
    path(
        "events/<int:id>/reports/<int:number>/tiles/intensity/<int:z>/<int:x>/<int:y>.png",
        views.intensity_tile,
        name="tile",
    ),
    # Routes under /_/ serve the pages' own scripts, and are not part of the public interface.
    path("_/panels/", views.panels, name="panels"),
    path("_/panels/<int:id>/", views.panels, name="panels"),
    path("_/regions/<slug:level>.json", views.regions, name="regions"),
]
