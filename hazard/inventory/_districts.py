"""Drops the district (郡) that people write before a town or a village, and that the register's names lack.

The prefecture before it stays. So 石川県鳳珠郡能登町 becomes 石川県能登町, and 大和郡山市 is left alone.
"""

import re


def _district(last_letters: str = "郡", after_town: str = "") -> re.Pattern[str]:
    return re.compile(rf"^(.{{2,3}}?[都道府県])?.{{1,4}}?[{last_letters}](?=.+[町村]{after_town})")


_IN_ANY_TEXT, _IN_A_WHOLE_NAME, _IN_AN_ADDRESS = _district(), _district(after_town="$"), _district("郡島")


def without_district(text: str) -> str:
    return _IN_ANY_TEXT.sub(r"\1", text)


def whole_name_without_district(name: str) -> str:
    """The name must end with its town or village."""
    return _IN_A_WHOLE_NAME.sub(r"\1", name)


def address_without_district(address: str) -> str:
    """An island can stand in the district's place, as in 三宅島三宅村."""
    return _IN_AN_ADDRESS.sub(r"\1", address)
