"""Spellings of Japanese place and station names, reduced to keys that can be compared."""

import re
import unicodedata
from functools import lru_cache

_VARIANTS = str.maketrans("ヶヵ﨑髙惠國澤邊邉龍檜曾", "ケカ崎高恵国沢辺辺竜桧曽")
_MARKS = re.compile(r"\*|\(旧[^)]*\)|\s")
_TOWN_MARKS = re.compile(r"大字|字|[一二三四五六七八九十]+丁目?$|\(.*\)")
_NUMBER = re.compile(r"\d{1,2}")
_SMALL_NUMBER = re.compile(r"(?<!\d)\d{1,2}(?!\d)")
_BETWEEN_NUMBERS = re.compile(r"(?<=\d)\s+(?=\d)")
_PARTICLES = str.maketrans("がガ之の", "ケケノノ")  # 霞が関 and 霞ヶ関, 丸の内 and 丸ノ内
_KANJI_DIGITS = "〇一二三四五六七八九"


@lru_cache(maxsize=1 << 15)  # the same few thousand names come in every telegram
def station_key(name: str) -> str:
    """A station's name without the marks for "not JMA's own" and "former site"."""
    return _MARKS.sub("", unicodedata.normalize("NFKC", name)).translate(_VARIANTS)


def town_key(name: str) -> str:
    """A town's name without 大字, 字 and its block number, and with numbers in kanji."""
    key = _NUMBER.sub(lambda digits: _in_kanji(int(digits[0])), station_key(name))
    return _TOWN_MARKS.sub("", key)


def address_key(address: str) -> str:
    """An address without spaces, 大字 and 字, and with its one- and two-digit numbers in kanji."""
    text = _BETWEEN_NUMBERS.sub("-", unicodedata.normalize("NFKC", address))
    text = re.sub(r"\s|大字|字", "", text).translate(_VARIANTS).translate(_PARTICLES)
    return _SMALL_NUMBER.sub(lambda digits: _in_kanji(int(digits[0])), text)


def _in_kanji(number: int) -> str:
    tens, units = divmod(number, 10)
    return (_KANJI_DIGITS[tens] * (tens > 1) + "十" * (tens > 0)) + _KANJI_DIGITS[units] * (units > 0)
