"""Sorts telegrams into earthquakes, from the surest evidence to the least sure."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from datetime import datetime, timedelta
from functools import partial

from hazard.formats.records import Message, TelegramHead

from ..telegram_rules import is_copy
from ..whereabouts import Whereabouts
from ._accounts import Account, Heard, minute_of, time_in_id
from ._likeness import (
    LONGEST_ECHO,
    Misfit,
    bulletin_misfit,
    cancels,
    hypocentre_key,
    revision_misfit,
    same_bulletin_misfit,
    same_hypocentre_misfit,
)

REACH = LONGEST_ECHO + timedelta(minutes=2)  # telegrams further apart in `time_of` join only by JMA's id

_Judge = Callable[[Account, Account], Misfit | None]


def earthquake_ids(telegrams: Sequence[Heard], whereabouts: Whereabouts) -> list[str]:
    """For each telegram, the id of its earthquake. Neither their order nor repeats change it."""
    jmas = _grouped((each for each in telegrams if not is_copy(each.head)), lambda head: head.event_id)
    copies = _grouped((each for each in telegrams if is_copy(each.head)), _key_of_copy)
    located = [account for account in copies if account.located]
    unlocated = [account for account in copies if not account.located]

    accounts, located = _join(located, jmas, same_hypocentre_misfit)
    accounts, unlocated = _join(unlocated, accounts, same_bulletin_misfit)
    accounts = _join_or_add(located, accounts, revision_misfit)

    bulletins = [account for account in accounts + unlocated if account.areas and not account.located]
    accounts = [account for account in accounts + unlocated if account not in bulletins]
    bulletins.sort(key=_strongest_and_latest, reverse=True)
    accounts = _join_or_add(bulletins, accounts, partial(bulletin_misfit, whereabouts=whereabouts))

    ids = {each: account.id for account in _with_cancellations(accounts) for each in account.telegrams}
    return [ids[each] for each in telegrams]


def by_earthquake(messages: Iterable[Message], whereabouts: Whereabouts) -> dict[str, list[Message]]:
    """The telegrams among some placed messages, by the id of their earthquake, in their own order."""
    telegrams = [Heard.of(message) for message in messages if message.telegram]
    found = defaultdict(list)
    for telegram, earthquake_id in zip(telegrams, earthquake_ids(telegrams, whereabouts), strict=True):
        found[earthquake_id].append(telegram.message)
    return dict(found)


def time_of(head: TelegramHead) -> datetime | None:
    """About when its earthquake was. A cancellation's own times cannot be relied on."""
    if head.cancelled:
        return time_in_id(head.event_id)
    return head.hypocentre.time if head.hypocentre else head.detected_at or time_in_id(head.event_id)


def _grouped(telegrams: Iterable[Heard], key_of: Callable[[TelegramHead], Hashable]) -> list[Account]:
    """In the order of their first issue."""
    groups = defaultdict(list)
    for telegram in telegrams:
        groups[key_of(telegram.head)].append(telegram)
    accounts = map(Account, groups.values())
    return sorted(accounts, key=lambda account: (account.telegrams[0].head.issued_at, account.id))


def _key_of_copy(head: TelegramHead) -> Hashable:
    key = hypocentre_key(head)
    return (minute_of(head.hypocentre.time), key) if head.hypocentre and key else head.event_id


def _strongest_and_latest(account: Account) -> tuple:
    return account.peak, account.is_jmas, max(account.minutes), account.heads[-1].issued_at, account.id


def _best(guest: Account, hosts: Sequence[Account], judge: _Judge) -> int | None:
    misfits = ((judge(guest, host), host.id, number) for number, host in enumerate(hosts))
    best = min((row for row in misfits if row[0] is not None), default=None)
    return best[2] if best else None


def _join(guests: list[Account], hosts: list[Account], judge: _Judge) -> tuple[list[Account], list[Account]]:
    """The hosts with the guests that fit them, and the guests that fit none."""
    joined = list(hosts)
    left = []
    for guest in guests:
        number = _best(guest, hosts, judge)
        if number is None:
            left.append(guest)
        else:
            joined[number] = Account(joined[number].telegrams + guest.telegrams)
    return joined, left


def _join_or_add(guests: list[Account], hosts: list[Account], judge: _Judge) -> list[Account]:
    """A guest that fits no host is an earthquake of its own, which later guests may join."""
    for guest in guests:
        joined, left = _join([guest], hosts, judge)
        hosts = joined + left
    return hosts


def _with_cancellations(accounts: list[Account]) -> list[Account]:
    """A cancellation whose telegram is missing has no place, so it takes only a copy that has no rival."""
    for cancellation in [account for account in accounts if not account.heads]:
        fitting = [account for account in accounts if cancels(cancellation, account)]
        if len(fitting) == 1:
            others = [account for account in accounts if account not in (cancellation, *fitting)]
            accounts = [*others, Account(cancellation.telegrams + fitting[0].telegrams)]
    return accounts
