"""Real time, as each system keeps it."""

import sys
import time
from collections.abc import Sequence
from queue import Empty, SimpleQueue
from typing import Protocol

from sequencer.live.reports import Request
from sequencer.live.windows import sharpen_timers

SPIN_MS = 2.0 if sys.platform == "linux" else 2.5  # more than a sleep usually overshoots
_MACOS_SHARE = 0.75  # macOS may end a sleep a quarter late, to wake several sleepers together
_SHORT_MS = 0.5


class Clock(Protocol):
    def now_ms(self) -> float: ...

    def wait(self, inbox: SimpleQueue[Sequence[Request]], timeout_ms: float) -> Sequence[Request] | None:
        """Sleep until a request comes or the time is up."""

    def spin_until(self, time_ms: float) -> None: ...

    def sleep_until(self, time_ms: float) -> None: ...


class RealClock:
    def __init__(self) -> None:
        sharpen_timers()
        self._share = _MACOS_SHARE if sys.platform == "darwin" else 1.0

    def now_ms(self) -> float:
        return time.perf_counter() * 1000

    def wait(self, inbox: SimpleQueue[Sequence[Request]], timeout_ms: float) -> Sequence[Request] | None:
        end_ms = self.now_ms() + timeout_ms
        while True:
            try:
                return inbox.get(timeout_ms > 0, self._sleep_s(timeout_ms) if timeout_ms > 0 else None)
            except Empty:
                if (timeout_ms := end_ms - self.now_ms()) <= 0:
                    return None

    def spin_until(self, time_ms: float) -> None:
        while time.perf_counter() * 1000 < time_ms:
            pass

    def sleep_until(self, time_ms: float) -> None:
        while (left_ms := time_ms - self.now_ms()) > 0:
            time.sleep(self._sleep_s(left_ms))

    def _sleep_s(self, left_ms: float) -> float:
        return left_ms * (self._share if left_ms > _SHORT_MS else 1.0) / 1000
