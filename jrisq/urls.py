from django.contrib import admin
from django.urls import include, path

from frontend._status.views import healthz, metrics

admin.site.site_header = admin.site.site_title = "jrisq"
admin.site.enable_nav_sidebar = False  # the tables need the width

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("metrics", metrics, name="metrics"),
    path("api/v1/", include("hazard.events.api.urls")),
    path("api/v1/", include("surveys.api.urls")),
    path("api/v1/gas/", include("hazard.gas.api.urls")),
    path("api/v1/tanks/", include("hazard.tanks.api.urls")),
    path("admin/", admin.site.urls),
    path("", include("frontend.urls")),
]
