from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from hazard.inventory.admin.base import ReadOnly
from hazard.runtime.models import FailingItem

_LISTED_ERROR_LENGTH = 160


@admin.register(FailingItem)
class FailingItemAdmin(ReadOnly, admin.ModelAdmin):
    list_display = ["item", "work", "attempts", "since", "next_try_at", "short_error"]
    fields = ["item", "work", "attempts", "since", "next_try_at", "error"]
    list_filter = ["work"]
    actions = ["retry"]

    def has_retry_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("runtime.change_failingitem")

    @admin.display(description=_("last error"))
    def short_error(self, failure: FailingItem) -> str:
        return Truncator(failure.error).chars(_LISTED_ERROR_LENGTH)

    @admin.action(description=_("Try now"), permissions=["retry"])
    def retry(self, request: HttpRequest, failures: QuerySet) -> None:
        count = failures.update(next_try_at=timezone.now())
        outcome = _("To be tried now: %(count)d. An item leaves this list once it succeeds.")
        self.message_user(request, outcome % {"count": count})
