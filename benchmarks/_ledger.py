"""What came out of one trial of the fault script, against what went in."""

from collections import Counter
from dataclasses import dataclass
from email import message_from_bytes
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from hazard.alerts.models import Delivery, Mail, PlannedEvent, PlannedForDestinations, Subscriber
from hazard.events.models import Event, Observation, Telegram
from hazard.events.reports.published import open_report
from hazard.facilities.models import Followed
from surveys.models import Response
from tests.publishers.channels import WebhookReceiver
from tests.smtp import SmtpServer

from ._playing import RESPONSES, Playing


class Tally(NamedTuple):
    owed: int
    lost: int
    doubled: int

    @classmethod
    def of(cls, copies: list[int]) -> "Tally":
        """From how many times each thing arrived."""
        return cls(len(copies), copies.count(0), sum(copies) - len(copies) + copies.count(0))

    @classmethod
    def of_rows(cls, owed: int, stored: int) -> "Tally":
        return cls(owed, max(owed - stored, 0), max(stored - owed, 0))


@dataclass(frozen=True)
class Ledger:
    playing: Playing
    smtp: SmtpServer
    webhook: WebhookReceiver

    def event_ids(self) -> list[int]:
        """That of the readings, and then that of the telegrams."""
        pushed = self._telegrams().exclude(event=None).values_list("event", flat=True)
        return [self.playing.event_id, *sorted(set(pushed))]

    def unsettled(self) -> list[str]:
        """What the system has yet to do. Each step is read after those that could give it more work."""
        ids = self.event_ids()
        is_done = {
            "telegrams": self._telegrams().count() >= len(self.playing.telegrams),
            "events": Event.objects.filter(pk__in=ids, status="final").count() == len(ids),
            "planning mail": PlannedEvent.objects.filter(event__in=ids, status="final").count() == len(ids),
            "planning messages": (
                PlannedForDestinations.objects.filter(event__in=ids, status="final").count() == len(ids)
            ),
            "ranking": Followed.objects.filter(event__in=ids, seen_status="final").count() == len(ids),
            "mail": not Mail.objects.filter(state=Mail.State.PENDING).exists(),
            "messages": not Delivery.objects.filter(state__in=Delivery.OWED).exists(),
        }
        return [step for step, done in is_done.items() if not done]

    def tallies(self) -> dict[str, Tally]:
        playing, ids = self.playing, self.event_ids()
        times = [
            row["time"] for rows in playing.batches for row in rows
        ]  # some are too far off for the event
        stored = Counter(self._telegrams().values_list("type", "issued_at"))
        mailed = Counter(
            int(message_from_bytes(raw)["Message-ID"].strip("< ").split(".")[0])
            for *_, raw in self.smtp.received
        )
        posted = Counter(request.headers["webhook-id"] for request in self.webhook.accepted)

        def mails(rows: QuerySet) -> list[int]:
            return [mailed[pk] for pk in rows.values_list("pk", flat=True)]

        def messages(rows: QuerySet) -> list[int]:
            return [posted[f"msg_{key.hex}"] for key in rows.values_list("key", flat=True)]

        facility_mails = Mail.objects.filter(_ends_with_one_of("notice__topic", ids))
        facility_messages = Delivery.objects.filter(_ends_with_one_of("topic", ids), audience="facilities")
        return {
            "readings": Tally.of_rows(len(times), Observation.objects.filter(time__in=set(times)).count()),
            "responses": Tally.of_rows(RESPONSES, Response.objects.filter(event=playing.event_id).count()),
            "telegrams": Tally.of([stored[file.type, file.issued_at] for file in playing.telegrams]),
            "mails": Tally.of(mails(Mail.objects.filter(event__in=ids))),
            "webhook messages": Tally.of(messages(Delivery.objects.filter(event__in=ids))),
            "facility alerts": Tally.of(mails(facility_mails) + messages(facility_messages)),
        }

    def missing_finals(self) -> list[str]:
        """An alert that was never planned is in no tally. Each reader must end with the final one."""
        missing = []
        heard = {(each.json["type"], each.json["data"]["event"]) for each in self.webhook.accepted}
        for event_id in self.event_ids():
            readers = Subscriber.objects.all()
            if event_id != self.playing.event_id:  # only those who follow the nation are sure to hear of it
                readers = readers.filter(subscriptions__prefecture=None, subscriptions__municipality=None)
            finals = Mail.objects.filter(event=event_id, kind="final")
            if unmailed := readers.exclude(pk__in=finals.values("subscriber")).count():
                missing.append(f"{unmailed} mails on event {event_id}")
            for kind in ("areas.final", "facilities.final"):
                if (kind, event_id) not in heard:
                    missing.append(f"{kind} on event {event_id}")
            notices = Mail.objects.filter(_ends_with_one_of("notice__topic", [event_id]))
            if not notices.filter(notice__subject__icontains="[Final]").exists():
                missing.append(f"the facility mail on event {event_id}")
        return missing

    def final_figures(self) -> list[Any]:
        """Every region's, by the instruments: which felt cells a report has depends on when they came."""
        figures = []
        for event_id in self.event_ids():
            report = open_report(Event.objects.get(pk=event_id).latest_report_id).by_instruments
            regions = [report.estimate.sums.figures_by_region(length) for length in (0, 2, 5)]
            figures.append((report.summary["stations"]["used"], regions))
        return figures

    def _telegrams(self) -> QuerySet:
        return Telegram.objects.filter(issued_at__in=[file.issued_at for file in self.playing.telegrams])


def _ends_with_one_of(field: str, event_ids: list[int]) -> Q:
    """A facility alert's topic ends with its event."""
    return Q(*((f"{field}__endswith", f" {event_id}") for event_id in event_ids), _connector=Q.OR)
