from django.apps import AppConfig


class ProjectConfig(AppConfig):
    name = "jrisq"

    def ready(self) -> None:
        from . import celery  # noqa: F401  (gives shared tasks their broker)
