"""Limits on how often things happen."""

import asyncio
import math
from collections.abc import Callable


class Throttle:
    """Does a thing at once if it has not just been done, and otherwise the latest one when its time comes."""

    def __init__(self, gap_s: float) -> None:
        self._gap_s, self._done_s = gap_s, -math.inf
        self._waiting: Callable[[], None] | None = None

    def do(self, action: Callable[[], None]) -> None:
        loop, idle, self._waiting = asyncio.get_running_loop(), self._waiting is None, action
        if idle and loop.time() >= self._done_s + self._gap_s:
            self._run()
        elif idle:
            loop.call_at(self._done_s + self._gap_s, self._run)

    def _run(self) -> None:
        action, self._waiting, self._done_s = self._waiting, None, asyncio.get_running_loop().time()
        if action:
            action()


class Allowance:
    """So many a second, of which a burst may be saved up."""

    def __init__(self, per_s: float, burst: float) -> None:
        self._per_s, self._burst = per_s, burst
        self._left, self._counted_s = burst, -math.inf

    def take(self, now_s: float) -> bool:
        self._left = min(self._burst, self._left + (now_s - self._counted_s) * self._per_s) - 1
        self._counted_s = now_s
        return self._left >= 0
