"""What the interface has to tell: the latest is shown for a while, and all are kept."""

import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from tui import console

_LEAST_S, _LETTER_S = 2.5, 0.05
_KEPT = 100
_MAX_LETTERS = 2000


@dataclass(frozen=True)
class Message:
    text: str
    error: bool
    until_s: float


class Messages:
    def __init__(self) -> None:
        self.log: deque[Message] = deque(maxlen=_KEPT)
        self._latest: Message | None = None

    @property
    def current(self) -> Message | None:
        return self._latest if self._latest and time.monotonic() < self._latest.until_s else None

    def say(self, text: str, *, error: bool = False) -> None:
        text = text[:_MAX_LETTERS]
        stay_s = (_LEAST_S + _LETTER_S * min(len(text), 200)) * (2 if error else 1)
        self._latest = Message(text, error, time.monotonic() + stay_s)
        self.log.append(self._latest)

    def dismiss(self) -> None:
        self._latest = None

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Turn a user's mistake into a message."""
        try:
            yield
        except console.MISTAKES as fault:
            self.say(str(fault), error=True)
        except OSError as fault:
            self.say(f"{fault.filename}: {fault.strerror}" if fault.filename else str(fault), error=True)
