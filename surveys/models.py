from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Now
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from hazard.events.models import Event
from hazard.science import scale

_CLASSES = [(name, name) for name in scale.CLASSES]


class Branch(models.TextChoices):
    INDOORS = "indoors", _("Indoors")
    OUTDOORS = "outdoors", _("Outdoors, or in a vehicle")


class DamageGrade(models.IntegerChoices):
    NONE = 0, _("No damage")
    LIGHT = 1, _("Light")
    MODERATE = 2, _("Moderate")
    SEVERE = 3, _("Severe")


DAMAGE_NAMES = [name.lower() for name in DamageGrade.names]  # in the API, by grade


class _Worded(models.Model):
    position = models.PositiveSmallIntegerField(_("position"), default=0)
    key = models.SlugField(_("key"), max_length=40)
    text = models.CharField(_("text in English"), max_length=200)
    text_ja = models.CharField(_("text in Japanese"), max_length=200)

    class Meta:
        abstract = True
        ordering = ["position", "pk"]

    def __str__(self) -> str:
        return self.text_ja if get_language() == "ja" else self.text


class Question(_Worded):
    """The working copy, which staff edit. Forms and responses use a `QuestionnaireVersion`."""

    key = models.SlugField(
        _("key"), max_length=40, unique=True, help_text=_("Its name in the API and in CSV.")
    )
    branch = models.CharField(
        _("asked only"),
        max_length=10,
        choices=Branch,
        blank=True,
        help_text=_("Left blank, it is asked of all."),
    )
    is_multiple = models.BooleanField(_("takes several choices"), default=False)
    is_required = models.BooleanField(_("required"), default=False)

    class Meta(_Worded.Meta):
        verbose_name, verbose_name_plural = _("question"), _("questions")


class Choice(_Worded):
    question = models.ForeignKey(Question, models.CASCADE, related_name="choices")
    lowest = models.CharField(_("intensity from"), max_length=2, choices=_CLASSES, blank=True)
    highest = models.CharField(_("intensity to"), max_length=2, choices=_CLASSES, blank=True)
    damage = models.PositiveSmallIntegerField(_("damage"), choices=DamageGrade, null=True, blank=True)

    class Meta(_Worded.Meta):
        verbose_name, verbose_name_plural = _("choice"), _("choices")
        unique_together = [("question", "key")]

    def clean(self) -> None:
        if {self.lowest, self.highest} <= set(scale.CLASSES) and self.lowest != min(
            self.lowest, self.highest, key=scale.CLASSES.index
        ):
            raise ValidationError({"highest": _("It cannot be below “intensity from”.")})


class QuestionnaireVersion(models.Model):
    """All the questions as they stood after one change. It never changes, and the last is in use."""

    saved_at = models.DateTimeField(_("saved"), auto_now_add=True)
    saved_by = models.CharField(_("saved by"), max_length=150, blank=True)
    questions = models.JSONField()

    class Meta:
        ordering = ["-pk"]
        verbose_name, verbose_name_plural = _("questionnaire version"), _("questionnaire versions")

    def __str__(self) -> str:
        return _("Version %(number)s") % {"number": self.pk}


class Survey(models.Model):
    """An event's questionnaire, with the aggregates that the public sees."""

    event = models.OneToOneField(Event, models.CASCADE, primary_key=True, verbose_name=_("event"))
    closes_at = models.DateTimeField(
        _("closes at (JST)"),
        null=True,
        blank=True,
        help_text=_("Left blank, it closes after the usual period."),
    )
    revision = models.PositiveIntegerField(default=0, help_text="Counts the changes to the aggregates")
    event_revision = models.PositiveIntegerField(default=0, help_text="What the aggregates allow for")
    reported_revision = models.PositiveIntegerField(default=0)
    counted = models.PositiveIntegerField(_("counted"), default=0)
    flagged = models.PositiveIntegerField(_("left out"), default=0)
    generated = models.PositiveIntegerField(_("generated"), default=0)
    areas = models.BinaryField(default=b"", help_text="Packed as columns")

    class Meta:
        ordering = ["-event_id"]
        verbose_name, verbose_name_plural = _("survey"), _("surveys")

    def __str__(self) -> str:
        return _("Event %(id)d") % {"id": self.pk}


class Response(models.Model):
    """The hashes are keyed with the site's secret, and name nobody once the position is coarsened."""

    class LocatedBy(models.TextChoices):
        GPS = "gps", "GPS"
        PIN = "pin", _("Pin")
        POSTAL_CODE = "postal_code", _("Postal code")
        ADDRESS = "address", _("Address")

    class Flag(models.TextChoices):
        REPEAT = "repeat", _("Repeat")
        UNSUPPORTED = "unsupported", _("Unsupported")

    class Verdict(models.TextChoices):
        ACCEPTED = "accepted", _("Accepted")
        REJECTED = "rejected", _("Rejected")

    event = models.ForeignKey(Event, models.PROTECT, "+", null=True, blank=True, verbose_name=_("event"))
    version = models.ForeignKey(
        QuestionnaireVersion, models.PROTECT, "+", db_index=False, verbose_name=_("version")
    )
    received_at = models.DateTimeField(_("received"))
    felt_at = models.DateTimeField(
        _("felt at"), null=True, blank=True
    )  # only where the sender named no event
    branch = models.CharField(_("whereabouts"), max_length=10, choices=Branch)
    answers = models.JSONField(help_text="The chosen keys, as a list for each answered question")
    comment = models.TextField(_("comment"), blank=True)
    lat = models.FloatField(_("latitude"))
    lon = models.FloatField(_("longitude"))
    accuracy_m = models.FloatField(_("accuracy (m)"))
    located_by = models.CharField(_("located by"), max_length=12, choices=LocatedBy)
    municipality = models.CharField(_("municipality"), max_length=5)
    is_coarsened = models.BooleanField(_("coarsened"), db_default=False)
    intensity = models.FloatField(_("felt intensity"))
    lowest = models.CharField(_("intensity from"), max_length=2)
    highest = models.CharField(_("intensity to"), max_length=2)
    is_lower_bound = models.BooleanField()
    damage = models.PositiveSmallIntegerField(_("damage"), choices=DamageGrade, null=True, blank=True)
    is_generated = models.BooleanField(_("generated"), db_default=False)
    flag = models.CharField(_("flag"), max_length=12, choices=Flag, blank=True, db_default="")
    verdict = models.CharField(_("verdict"), max_length=10, choices=Verdict, blank=True, db_default="")
    content_hash = models.UUIDField(null=True, unique=True, editable=False)
    respondent_hash = models.BigIntegerField(null=True, editable=False)
    network_hash = models.BigIntegerField(null=True, editable=False)

    class Meta:
        ordering = ["-pk"]
        verbose_name, verbose_name_plural = _("response"), _("responses")
        indexes = [
            models.Index(fields=["network_hash", "received_at"], name="response_by_network"),
            models.Index(fields=["respondent_hash", "received_at"], name="response_by_respondent"),
            models.Index(fields=["felt_at"], name="response_to_match", condition=~models.Q(felt_at=None)),
            models.Index(
                fields=["received_at"], name="response_to_coarsen", condition=models.Q(is_coarsened=False)
            ),
        ]

    def __str__(self) -> str:
        return _("Response %(number)s") % {"number": self.pk}

    @classmethod
    def from_columns(cls, columns: Mapping[str, Any]) -> "Response":
        """A stored one, whose other columns are read when they are asked for. It is quick to make."""
        return cls(*(columns.get(field.attname, models.DEFERRED) for field in cls._meta.concrete_fields))


class PendingChange(models.Model):
    """Asks for an event's aggregates to be refreshed, or for the responses of one time to be matched.

    It is written with the change and deleted with the result, so none is missed or waits for a lock.
    """

    event = models.ForeignKey(Event, models.CASCADE, "+", null=True, db_index=False, db_constraint=False)
    felt_at = models.DateTimeField(null=True)
    asked_at = models.DateTimeField(db_default=Now())

    def __str__(self) -> str:
        return f"Change {self.pk}"
