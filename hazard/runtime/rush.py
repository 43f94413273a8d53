"""Lets a crowd's requests share what each of them would otherwise read or draw for itself."""

import threading
import time
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from django.db import connection

_Value = TypeVar("_Value")
_MOST_WHEN_QUIET = 5  # in a second


class Rush:
    """Tells whether something is asked for more than five times in this second, or was in the last."""

    def __init__(self) -> None:
        self._second = 0
        self._count = 0
        self._count_before = 0

    def count_one(self) -> bool:
        if (second := int(time.time())) != self._second:
            self._count_before = self._count if second == self._second + 1 else 0
            self._count = 0
            self._second = second
        self._count += 1
        return max(self._count, self._count_before) > _MOST_WHEN_QUIET


class SharedForAPeriod(Generic[_Value]):
    """Makes each key's result once in each period of the clock.

    A transaction may have changed what it reads, and so shares nothing.
    """

    def __init__(self, period_s: int) -> None:
        self._period_s = period_s
        self._making = threading.Lock()
        self._kept: tuple[int, dict[Hashable, _Value]] = (0, {})

    def get(self, key: Hashable, make: Callable[[], _Value]) -> _Value:
        if connection.in_atomic_block:
            return make()
        period, made = self._kept  # as one, since another thread may begin the next period meanwhile
        if period != (now := int(time.time()) // self._period_s):
            made = {}
            self._kept = (now, made)
        if key not in made:
            with self._making:  # or each thread would make it at the start of every period
                if key not in made:
                    made[key] = make()
        return made[key]


class SharedInARush(Generic[_Value]):
    """In a rush it makes each key's result once in a second. On a quiet day the result is always new."""

    def __init__(self) -> None:
        self._rush = Rush()
        self._shared: SharedForAPeriod[_Value] = SharedForAPeriod(period_s=1)

    def get(self, key: Hashable, make: Callable[[], _Value]) -> _Value:
        return self._shared.get(key, make) if self._rush.count_one() else make()
