from django.db import models
from django.utils.translation import gettext_lazy as _


class FailingItem(models.Model):
    """A piece of owed work whose last try raised an error. `sweeps` writes it, and deletes it."""

    work = models.TextField(_("kind of work"))
    item = models.TextField(_("item"))
    version = models.TextField(help_text="Of the item's data at the last try")
    attempts = models.PositiveIntegerField(_("failed attempts"), default=0)
    since = models.DateTimeField(_("failing since"))
    next_try_at = models.DateTimeField(_("next try"))
    error = models.TextField(_("last error"))

    class Meta:
        ordering = ["since", "pk"]
        default_permissions = ("view", "change")
        verbose_name = _("failing item")
        verbose_name_plural = _("failing items")
        constraints = [models.UniqueConstraint(fields=["work", "item"], name="one_failure_per_item")]

    def __str__(self) -> str:
        return f"{self.work}: {self.item}"
