"""What comes back from the field."""

from django.contrib.gis.db import models
from django.utils.translation import gettext_lazy as _

from hazard.inventory.models import Municipality

from ._events import Event


class FeltCells(models.Model):
    """Those that an event's reports use, as rows of latitude, longitude and intensity."""

    event = models.OneToOneField(Event, models.CASCADE, primary_key=True, related_name="+")
    cells = models.JSONField()
    taken_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Felt cells of event {self.event_id}"


class SurveyedDamage(models.Model):
    """Buildings counted in the field, for a whole municipality."""

    event = models.ForeignKey(Event, models.CASCADE, "surveyed_damage", verbose_name=_("event"))
    municipality = models.ForeignKey(Municipality, models.PROTECT, "+", verbose_name=_("municipality"))
    destroyed = models.PositiveIntegerField(_("Buildings destroyed"), null=True, blank=True)
    partly_destroyed = models.PositiveIntegerField(
        _("Partly destroyed"),
        null=True,
        blank=True,
        help_text=_("Leave a count blank if it was not surveyed."),
    )
    source = models.CharField(_("source"), max_length=200, blank=True)
    updated_at = models.DateTimeField(_("saved"), auto_now=True)

    class Meta:
        ordering = ["event_id", "municipality_id"]
        verbose_name = verbose_name_plural = _("surveyed damage")
        constraints = [
            models.UniqueConstraint(fields=["event", "municipality"], name="one_count_per_municipality")
        ]

    def __str__(self) -> str:
        return f"{self.event}: {self.municipality}"
