"""What every output can do, and opening one from the words that a person gives."""

import os
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from sequencer.errors import OutputError
from sequencer.outputs.port import Port, Virtual
from sequencer.outputs.raw import Raw
from sequencer.synth.banks import Bank

SYNTH, VIRTUAL, NONE, RAW = "synth", "virtual", "none", "raw:"
_RETRY_S = 2.0


class Output(Protocol):
    """Used by one thread. `send` and `check` raise OutputError while it is gone or blocked."""

    name: str  # opens it again

    def send(self, messages: Sequence[bytes]) -> None:
        """Send whole messages now, without blocking."""

    def check(self) -> None:
        """Make sure that it still works, and connect again if it has come back."""

    def close(self) -> None: ...


class Silent:
    name = NONE

    def send(self, messages: Sequence[bytes]) -> None:
        """There is nowhere to send them."""

    def check(self) -> None:
        """Nothing can go wrong."""

    def close(self) -> None:
        """Nothing was opened."""


class Piano:
    """The built-in sound, whose process is started again when its audio device comes back."""

    name = SYNTH

    def __init__(self, bank: Bank | None = None) -> None:
        from sequencer.synth.speaker import Speaker

        self._bank, self._speaker = bank, Speaker(bank)
        self._failed_s: float | None = None

    def send(self, messages: Sequence[bytes]) -> None:
        self._speaker.send(messages)

    def check(self) -> None:
        try:
            self._speaker.check()
        except OutputError:
            if self._failed_s is None or time.monotonic() - self._failed_s < _RETRY_S:
                self._failed_s = self._failed_s or time.monotonic()
                raise
            self._failed_s = time.monotonic()
            self._speaker.close()
            self._speaker, self._failed_s = type(self._speaker)(self._bank), None

    def take_notices(self) -> list[str]:
        """What the user should be told, such as that a damaged bank was given up."""
        return [self._speaker.notices.popleft() for _ in range(len(self._speaker.notices))]

    def close(self) -> None:
        self._speaker.close()


def open_output(name: str, append: bool = False, bank: Bank | None = None) -> Output:
    """Open `synth`, `virtual`, `none`, `raw:PATH`, or the port with this in its name. Raises OutputError."""
    word = name.strip().lower()
    if word == NONE:
        return Silent()
    if word == SYNTH:
        return Piano(bank)
    if word.startswith(RAW):
        return Raw(Path(os.path.expanduser(name.strip()[len(RAW) :])), append=append)
    return Virtual() if word == VIRTUAL else Port(name)


def is_port(name: str) -> bool:
    word = name.strip().lower()
    return word not in (SYNTH, VIRTUAL, NONE) and not word.startswith(RAW)
