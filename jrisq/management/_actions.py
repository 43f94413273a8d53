import json
from collections.abc import Iterable
from typing import Any

from django.core.management import CommandError

from . import base


class ActionCommand(base.Command):
    """Its first argument is an `action`, which the method of that name with a leading underscore does."""

    def handle(self, *args: Any, **options: Any) -> None:
        self._as_json = options.get("json")
        try:
            getattr(self, f"_{options['action']}")(options)
        except ValueError as error:  # the readers' and the science's, each with its cause
            raise CommandError(error) from None

    def _print(self, document: Any, lines: Iterable[str]) -> None:
        if self._as_json:
            self.stdout.write(json.dumps(document, ensure_ascii=False))
        else:
            self.say_lines(lines)
