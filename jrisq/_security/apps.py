from django.apps import AppConfig
from django.core import checks

from .secret_key import check_secret_key


class SecurityConfig(AppConfig):
    name, label = "jrisq._security", "security"

    def ready(self) -> None:
        checks.register(check_secret_key, checks.Tags.security, deploy=True)
