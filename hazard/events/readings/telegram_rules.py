"""Which of one earthquake's telegrams stand, and what they say of it as a whole. Order plays no part."""

from collections.abc import Iterable, Sequence
from datetime import timedelta

from hazard.formats import p2pquake
from hazard.formats.jma import AREA_BULLETIN, STATION_TELEGRAM
from hazard.formats.records import AreaClass, Message, TelegramHead
from hazard.science import scale

COPY_LAG = timedelta(seconds=60)  # P2PQuake's stamp may be cut to the minute, or be a little late


def is_copy(head: TelegramHead) -> bool:
    """Whether it came from P2PQuake, which has no ids, station codes or cancellations."""
    return head.event_id.startswith(p2pquake.ID_PREFIX)


def standing_telegrams(heads: Iterable[TelegramHead]) -> list[TelegramHead]:
    """JMA's latest issued of each type, and the copies that may say more.

    Serial numbers only settle a tie, because they start again when another of JMA's offices takes over.
    """
    in_order = sorted(heads, key=lambda head: (head.issued_at, head.serial, head.cancelled, _detail(head)))
    last_words = {
        (head.type, head.event_id if head.type == AREA_BULLETIN else ""): head
        for head in in_order
        if not _ranks_as_copy(head)
    }
    copies = [head for head in in_order if _ranks_as_copy(head) and not _is_outdated(head, in_order)]
    standing = [*last_words.values(), *copies]
    withdrawal = last_words.get((STATION_TELEGRAM, ""))
    if withdrawal and withdrawal.cancelled:
        return [head for head in standing if not head.areas or head.issued_at > withdrawal.issued_at]
    return standing


def standing_messages(messages: Iterable[Message]) -> list[Message]:
    """The telegrams that count. Beside JMA's own, a copy counts only where it says more."""
    told = [(message.telegram, message) for message in messages if message.telegram]
    standing = standing_telegrams(head for head, _ in told)
    originals = [m for head, m in told if head in standing and not _ranks_as_copy(head)]
    copies = [(head, m) for head, m in told if head in standing and _ranks_as_copy(head)]
    copies.sort(key=lambda pair: (pair[0].issued_at, _extent(pair[1]), pair[0].event_id), reverse=True)
    counted = originals
    for head, copy in copies:
        rivals = [m for m in counted if m.telegram and m.telegram.type == head.type]
        if head.areas and head.type == AREA_BULLETIN:
            if _ranks(standing_areas([*counted, copy])) != _ranks(standing_areas(counted)):
                counted = [*counted, copy]
        elif all(_replaces(head, copy, rival) for rival in rivals):
            counted = [*(m for m in counted if not any(m is rival for rival in rivals)), copy]
    return counted


def standing_areas(standing: Sequence[Message]) -> tuple[AreaClass, ...]:
    """Each area's highest class, strongest first, until JMA's stations take over.

    A later bulletin that is stronger than those stations tells of a further shock, so it stays.
    """
    bulletins = [m.telegram for m in standing if m.telegram and m.telegram.areas]
    for message in standing if bulletins else ():
        if message.telegram and message.readings:
            issued_at = message.telegram.issued_at
            peak = highest_class(message)
            bulletins = [h for h in bulletins if h.issued_at >= issued_at and highest_area(h.areas) > peak]
    weakest_first = sorted((a for head in bulletins for a in head.areas), key=lambda a: (_rank(a), a))
    highest = {area.name: area for area in weakest_first}
    return tuple(sorted(highest.values(), key=lambda area: (-highest_area([area]), area.name)))


def is_cancelled(standing: Iterable[TelegramHead]) -> bool:
    """Whether JMA has cancelled a report of shaking, and no other stands."""
    standing = list(standing)
    was_cancelled = any(h.cancelled and h.type in (AREA_BULLETIN, STATION_TELEGRAM) for h in standing)
    shaking_stands = any(h.areas or (h.type == STATION_TELEGRAM and not h.cancelled) for h in standing)
    return was_cancelled and not shaking_stands


def is_training(messages: Iterable[Message]) -> bool:
    return any(message.telegram and message.telegram.training for message in messages)


def highest_class(message: Message) -> int:
    """As a position in `scale.CLASSES`, or -1. Stations that could not be placed count too."""
    intensities = [reading.intensity for reading in message.readings]
    intensities += [row.intensity for row in message.rejected if row.intensity is not None]
    return int(scale.class_index(max(intensities))) if intensities else -1


def highest_area(areas: Iterable[AreaClass]) -> int:
    """As a position in `scale.CLASSES`, or -1."""
    return max((scale.CLASSES.index(area.intensity_class) for area in areas), default=-1)


def station_count(message: Message) -> int:
    return len(message.readings) + len(message.rejected)


def have_same_areas(one: TelegramHead, other: TelegramHead) -> bool:
    return bool(one.areas) and _ranks(one.areas) == _ranks(other.areas)


def _ranks_as_copy(head: TelegramHead) -> bool:
    """The first release stored copies under JMA's id. Only they have stations and no serial number."""
    has_no_serial = head.type == STATION_TELEGRAM and not head.serial and not head.cancelled
    return is_copy(head) or (has_no_serial and not head.detected_at)


def _is_outdated(copy: TelegramHead, heads: Sequence[TelegramHead]) -> bool:
    """Bulletins without ids may be of two shocks, so a later one does not outdate an earlier."""
    for head in heads:
        if head.type != copy.type or head == copy:
            continue
        is_later = head.issued_at > copy.issued_at
        is_original = not _ranks_as_copy(head)
        if head.cancelled and copy.issued_at < head.issued_at + COPY_LAG and not _is_reissue(copy, head):
            return True
        if copy.type != AREA_BULLETIN:
            if is_later or (is_original and head.issued_at == copy.issued_at):
                return True
        elif (is_later and head.is_correction) or (is_original and have_same_areas(head, copy)):
            return True
    return False


def _is_reissue(copy: TelegramHead, cancellation: TelegramHead) -> bool:
    return copy.is_correction and copy.issued_at > cancellation.issued_at


def _replaces(head: TelegramHead, copy: Message, rival: Message) -> bool:
    """For a copy that was issued after its rival, and so may be ahead of a slow or dead feed."""
    if not rival.telegram or _ranks_as_copy(rival.telegram):
        return False
    is_another_issue = head.issued_at >= rival.telegram.issued_at + COPY_LAG
    has_no_stations = not copy.readings and not rival.readings
    return _extent(copy) > _extent(rival) or (is_another_issue and (head.is_correction or has_no_stations))


def _extent(message: Message) -> tuple[int, int]:
    return highest_class(message), station_count(message)


def _rank(area: AreaClass) -> tuple[int, bool]:
    return scale.CLASSES.index(area.intensity_class), not area.is_lower_bound


def _ranks(areas: Iterable[AreaClass]) -> dict[str, tuple[int, bool]]:
    return {area.name: _rank(area) for area in areas}


def _detail(head: TelegramHead) -> tuple[bool, str, str]:
    """Settles between two feeds' copies of a telegram: JMA's JSON adds English names to the XML."""
    has_english = bool(head.hypocentre and head.hypocentre.name_en) or any(a.name_en for a in head.areas)
    return has_english, repr(head.hypocentre), head.event_id
