"""Slow work, and the process that does it. Verovio may crash or hang on a score, and then only that ends."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from scores.errors import ScoreError
from tui.web.child import Child
from tui.web.expression import Settings

PATIENCE_S = 90.0  # for each result

Music = bytes  # a Piece, pickled once, since it goes with every job


@dataclass(frozen=True)
class ReadNotation:
    """Gives nothing, but a later Engrave is the quicker for it."""

    music: Music


@dataclass(frozen=True)
class Engrave:
    """Gives each Line."""

    music: Music
    width: int
    as_roll: bool = False


@dataclass(frozen=True)
class Forecast:
    """Gives one Expression."""

    music: Music
    settings: Settings


Job = ReadNotation | Engrave | Forecast


class Worker:
    """Threads take turns. The process starts with the first job, and again after a crash."""

    def __init__(self) -> None:
        self._child: Child | None = None
        self._turn = threading.Lock()

    def run(self, job: Job) -> Iterator[Any]:
        """Yield the results as they come. Raises ScoreError if the job fails."""
        with self._turn:
            child = self._child = self._child or Child("tui.web.worker")
            try:
                child.send(job)
                while (result := _next_from(child)) is not None and not isinstance(result, ScoreError):
                    yield result
            except (EOFError, GeneratorExit) as fault:
                self._child = None
                child.close()
                if isinstance(fault, GeneratorExit):
                    raise
                raise ScoreError("the engraver crashed on it, or took too long") from None
            if result:
                raise result

    def close(self) -> None:
        """End the process, and with it any job in hand."""
        if child := self._child:
            child.kill()
        with self._turn:
            if child := self._child:
                self._child = None
                child.close()


def _next_from(child: Child) -> Any:
    timeout = threading.Timer(PATIENCE_S, child.kill)
    timeout.daemon = True
    timeout.start()
    try:
        return child.receive()
    finally:
        timeout.cancel()
