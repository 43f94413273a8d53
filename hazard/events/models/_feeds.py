"""The feeds that are followed."""

from django.contrib.gis.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Feed(models.Model):
    """A live source, at the address where it is followed."""

    source = models.CharField(_("live source"), max_length=30, default="jma", db_default="jma")
    url = models.CharField("URL", max_length=200, unique=True)
    interval_s = models.FloatField(default=0)
    validators = models.JSONField(default=dict, help_text="Headers for conditional requests, by address")
    answered_at = models.DateTimeField(_("last contact"), null=True)
    due_at = models.DateTimeField(_("next poll"), default=timezone.now)
    failures = models.PositiveIntegerField(default=0, help_text="In a row")
    problem = models.TextField(_("problem"), blank=True)
    gap_until = models.DateTimeField(null=True, help_text="Telegrams from before this may be missing")
    long_read_at = models.DateTimeField(null=True)
    listed_until = models.DateTimeField(null=True, help_text="When the last whole listing began")
    socket_problem = models.TextField(_("problem with the socket"), blank=True, default="", db_default="")
    notes = models.JSONField(default=dict, db_default={}, help_text="The source's own, with no secrets")

    class Meta:
        verbose_name, verbose_name_plural = _("feed"), _("feeds")

    def __str__(self) -> str:
        return self.url


class FeedEntry(models.Model):
    """A telegram that a feed has listed or pushed."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        STORED = "stored", _("Stored")
        REFUSED = "refused", _("Given up")

    feed = models.ForeignKey(Feed, models.CASCADE, related_name="entries", db_index=False)
    url = models.TextField("URL")  # with no host, if that is the feed's; or a slash and an id
    issued_at = models.DateTimeField(_("issued"), db_index=True)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.WAITING, db_index=True)
    attempts = models.PositiveIntegerField(_("attempts"), default=0)
    due_at = models.DateTimeField()
    content = models.BinaryField(null=True, help_text="From its arrival until intake has it")
    problem = models.TextField(_("problem"), blank=True)

    class Meta:
        ordering = ["-issued_at"]
        verbose_name, verbose_name_plural = _("feed entry"), _("feed entries")
        constraints = [models.UniqueConstraint(fields=["feed", "url"], name="one_entry_per_url")]

    def __str__(self) -> str:
        return self.url
