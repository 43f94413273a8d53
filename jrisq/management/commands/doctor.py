import json
import sys
from typing import Any

from django.core.management import CommandParser

from hazard.alerts.relays import RelayError, relay_states
from hazard.doctor.examination import Examination, examine, last_examination
from hazard.doctor.findings import Finding
from hazard.doctor.letters import finding_lines, send_test_alert

from ..._terminal import in_terminals_language, is_japanese, say
from .. import base


class Command(base.Command):
    help = "Says what would make this installation miss or lose an alert, and how to mend it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--json", action="store_true")
        parser.add_argument("--test-alert", metavar="ADDRESS", help="also mail a test alert by each relay")

    def handle(self, *args: Any, **options: Any) -> None:
        examination = examine()
        tested = []
        if options["test_alert"] is not None and examination.probed_at:
            names = [relay.name for relay in relay_states()] or [""]
            tested = [_tested(options["test_alert"], name) for name in names]
            examination = last_examination()  # a relay that took it has no fault left
            examination.findings[:0] = tested
        if options["json"]:
            findings = [
                {name: getattr(finding, name) for name in ("check", "level", "text", "mend")}
                for finding in examination.findings
            ]
            document = {"would_lose_an_alert": examination.would_lose_an_alert, "findings": findings}
            self.stdout.write(json.dumps(document, ensure_ascii=False))
        else:
            self.say_lines(finding_lines(_reworded(examination, tested)))
        if examination.would_lose_an_alert:
            sys.exit(1)


def _reworded(examination: Examination, tested: list[Finding]) -> Examination:
    """In the terminal's language. The probes were made in English, since what they found is stored."""
    if not (is_japanese() and examination.probed_at):
        findings = examination.findings
    else:
        with in_terminals_language():
            findings = tested + last_examination().findings
    said = [each._replace(text=say(each.text), mend=say(each.mend)) for each in findings]
    return examination._replace(findings=said)


def _tested(address: str, relay: str) -> Finding:
    try:
        send_test_alert(address, relay)
    except RelayError as error:
        return Finding(
            "test_alert", "fault", f"The test alert was not sent: {error}", "Mend that, and try again."
        )
    return Finding(
        "test_alert", "ok", f"The {relay} relay took a test alert for {address}. See that it arrives."
    )
