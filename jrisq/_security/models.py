from django.db import models


class LoginAttempt(models.Model):
    """One that has not succeeded. It holds keyed hashes only: people type passwords as names."""

    made_at = models.DateTimeField(db_index=True)
    name_hash = models.CharField(max_length=32)
    source_hash = models.CharField(max_length=32, help_text="Of a network, or of a known browser")
    site_hash = models.CharField(max_length=32, help_text="Of the wider network")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Login attempt {self.pk}"
