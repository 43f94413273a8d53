from typing import Any

from django.contrib.auth import get_user_model
from django.core.management import CommandError, CommandParser
from django.utils import timezone

from hazard.events.intake.tokens import issue_token
from hazard.events.models import IngestToken
from hazard.formats import values

from ..._terminal import say, word
from ...installation import prepare_database
from .. import base


class Command(base.Command):
    help = "Prints a new token for POST /api/v1/observations/, which cannot be shown again; or revokes one."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", nargs="?", default="", help="who or what will use it")
        action = parser.add_mutually_exclusive_group()
        action.add_argument("--user", help="give it this user's permissions, for the private routes")
        action.add_argument("--list", action="store_true", help="list the tokens, or those of that name")
        action.add_argument("--revoke", action="store_true", help="revoke every token of that name")
        action.add_argument("--revoke-id", type=int, metavar="N", help="revoke one, by its id in the list")

    def handle(self, *args: Any, **options: Any) -> None:
        name, token_id = values.name(options["name"]), options["revoke_id"]
        if not name.strip() and not options["list"] and token_id is None:
            raise CommandError("the token needs a name, by which to find and revoke it")
        prepare_database()
        chosen = {"name": name} if name else {}
        if options["list"]:
            self._list(chosen)
        elif token_id is not None:
            self._revoke(chosen | {"id": token_id})
        elif options["revoke"]:
            self._revoke(chosen)
        else:
            self._issue(name, options["user"])

    def _issue(self, name: str, username: str | None) -> None:
        shown = values.shown(username or "")
        user = get_user_model().objects.filter(username=shown, is_active=True).first()
        if username is not None and not user:
            raise CommandError(f"there is no active user '{shown}': add one in the admin")
        self.stdout.write(issue_token(name, user))

    def _revoke(self, chosen: dict[str, Any]) -> None:
        if not IngestToken.objects.filter(**chosen).update(is_active=False):
            asked = " and ".join(f"the {field} '{value}'" for field, value in chosen.items())
            raise CommandError(f"no token has {asked}: `jrisq token --list` shows them")
        self._list(chosen)

    def _list(self, chosen: dict[str, Any]) -> None:
        self.stdout.write(f"{word('Id'):<6}{word('Made (JST)'):<18}{word('State'):<9}{word('Name')}")
        for token in IngestToken.objects.filter(**chosen).select_related("user").order_by("pk"):
            made = f"{timezone.localtime(token.created_at):%Y-%m-%d %H:%M}"
            state, user = "active" if token.is_active else "revoked", token.user
            acts_as = " " + say(f"(as {user.get_username()})") if user else ""
            self.stdout.write(f"{token.pk:<6}{made:<18}{word(state):<9}{values.name(token.name)}{acts_as}")
