"""The routes for machines that watch the system. Their names have no namespace."""

from django.urls import path

from ._status.views import healthz, metrics

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("metrics", metrics, name="metrics"),
]
