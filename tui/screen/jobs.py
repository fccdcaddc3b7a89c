"""Slow work on a thread, one job at a time, while the keys and the picture stay alive."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from rules.errors import SettingsError

T = TypeVar("T")
Progress = Callable[[str], None]
_QUIET_S = 0.15  # work that is over by then shows no progress


class Jobs:
    def __init__(self) -> None:
        self._job: tuple[Future[Any], Callable[[Any], object]] | None = None
        self._title = self._step = ""
        self._started_s = 0.0

    @property
    def busy(self) -> bool:
        return self._job is not None

    @property
    def progress(self) -> str | None:
        elapsed_s = time.monotonic() - self._started_s
        if not self.busy or elapsed_s < _QUIET_S:
            return None
        return f"{': '.join(filter(None, (self._title, self._step)))}… {elapsed_s:.0f} s"

    def start(
        self,
        title: str,
        work: Callable[[Progress], T],
        then: Callable[[T], object],
        *,
        must_end: bool = False,
    ) -> None:
        """`then` gets the result, in `finish`. Quitting abandons the work, unless it `must_end`."""
        if self.busy:
            raise SettingsError(f"One thing at a time: {self._title} is not finished")
        future: Future[T] = Future()

        def run() -> None:
            try:
                future.set_result(work(self._report))
            except Exception as fault:
                future.set_exception(fault)

        self._job, self._title, self._step, self._started_s = (future, then), title, "", time.monotonic()
        threading.Thread(target=run, name="job", daemon=not must_end).start()

    def finish(self) -> None:
        """Follow up a job that has ended, or raise what it raised."""
        if self._job and self._job[0].done():
            (future, then), self._job = self._job, None
            then(future.result())

    def _report(self, step: str) -> None:
        self._step = step
