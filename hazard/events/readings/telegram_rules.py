"""What an earthquake's telegrams say of it as a whole."""

from collections.abc import Iterable

from hazard.formats.jma import STATION_TELEGRAM
from hazard.formats.records import Message, TelegramHead


def is_cancelled(standing: Iterable[TelegramHead]) -> bool:
    """Only the cancellation of the station telegram withdraws an earthquake."""
    return any(head.cancelled and head.type == STATION_TELEGRAM for head in standing)


def is_training(messages: Iterable[Message]) -> bool:
    return any(message.telegram and message.telegram.training for message in messages)
