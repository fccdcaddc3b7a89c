"""One piece's lines and expression, made when a page first asks and then kept for all of them."""

import asyncio
import gzip
import json
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from tui import console
from tui.web.engraving.lines import Line
from tui.web.expression import Settings
from tui.web.jobs import Engrave, Forecast, Music, ReadNotation, Worker

WIDTHS = (8000, 10_500, 14_000, 18_000, 23_000, 30_000)  # of a line; a page picks the nearest to its own
_FIRST_LINES, _LATER_LINES = 4, 12  # in a part

Part = asyncio.Future[bytes | None]  # gzipped JSON; None if there is no such part


class Score:
    def __init__(
        self, music: Music, when_unreadable: Callable[[str], None], *, as_roll: bool = False
    ) -> None:
        """`when_unreadable` is told why, if the notation cannot be engraved."""
        self.music, self.as_roll, self._when_unreadable = music, as_roll, when_unreadable
        self._loop = asyncio.get_running_loop()
        self._engraver, self._forecaster = Worker(), Worker()
        self._parts: dict[int, list[Part]] = {}
        self._forecast: tuple[Settings, Part] | None = None
        self._closed = False
        if not as_roll:
            self._start(lambda: list(self._engraver.run(ReadNotation(music))))

    async def part(self, width: int, number: int) -> bytes | None:
        """Some lines, and whether more follow. A page asks for the parts in turn."""
        if width in WIDTHS and width not in self._parts:
            self._parts[width] = [self._loop.create_future()]
            self._start(lambda: self._engrave(width))
        parts = self._parts.get(width, [])
        return await asyncio.shield(parts[number]) if number < len(parts) else None

    async def expression(self, settings: Settings) -> bytes | None:
        """However many pages ask, one forecast is made at a time."""
        if self._forecast and not self._forecast[1].done():
            await asyncio.shield(self._forecast[1])
        if not self._forecast or (self._forecast[1].done() and self._forecast[0] != settings):
            _, result = self._forecast = settings, self._loop.create_future()
            self._start(lambda: self._foretell(settings, result))
        return await asyncio.shield(self._forecast[1])

    def close(self) -> None:
        self._closed = True
        for worker in (self._engraver, self._forecaster):
            worker.close()
        for parts in self._parts.values():
            if not parts[-1].done():
                parts[-1].set_result(None)

    def _start(self, work: Callable[[], object]) -> None:
        def run() -> None:
            try:
                work()
            except console.MISTAKES as fault:
                self._hand_over(self._when_unreadable, str(fault))

        threading.Thread(target=run, daemon=True).start()

    def _hand_over(self, function: Callable[..., object], *arguments: Any) -> None:
        with suppress(RuntimeError):  # the loop has ended
            self._loop.call_soon_threadsafe(lambda: self._closed or function(*arguments))

    def _engrave(self, width: int) -> None:
        lines: list[Line] = []
        size = _FIRST_LINES
        for line in self._engraver.run(Engrave(self.music, width, self.as_roll)):
            lines.append(line)
            if len(lines) == size:
                self._hand_over(self._add_part, width, _packed({"lines": lines, "more": True}), True)
                lines, size = [], _LATER_LINES
        self._hand_over(self._add_part, width, _packed({"lines": lines, "more": False}), False)

    def _add_part(self, width: int, data: bytes, more: bool) -> None:
        self._parts[width][-1].set_result(data)
        if more:
            self._parts[width].append(self._loop.create_future())

    def _foretell(self, settings: Settings, result: Part) -> None:
        data = None
        with suppress(*console.MISTAKES):
            data = _packed(*self._forecaster.run(Forecast(self.music, settings)))
        with suppress(RuntimeError):
            self._loop.call_soon_threadsafe(result.set_result, data)


def _packed(value: object) -> bytes:
    return gzip.compress(json.dumps(value, separators=(",", ":")).encode(), compresslevel=3)
