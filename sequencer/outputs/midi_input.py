"""Listening to a MIDI input, which may come and go."""

import threading
import time
from collections.abc import Callable

from sequencer.errors import OutputError
from sequencer.outputs.link import Link

_POLL_S = 0.001
_CHECK_S = 0.25
_LENGTHS = {0x8: 3, 0x9: 3, 0xA: 3, 0xB: 3, 0xC: 2, 0xD: 2, 0xE: 3}  # of channel messages, by their kind


class MidiInput:
    """Any thread may call. Raises OutputError if the port cannot be opened.

    On the input's thread, `receive` gets each channel message with the `time.perf_counter()` of its
    arrival, and `tell` gets a line when the port goes or comes back.
    """

    def __init__(
        self, wanted: str, receive: Callable[[bytes, float], None], tell: Callable[[str], None]
    ) -> None:
        self.receive, self.tell = receive, tell
        with _opening:
            self._reader = next((each for each in _readers if each.is_called(wanted)), None) or _Reader(
                wanted
            )
            self.name = self._reader.name
            self._reader.listeners += (self,)

    def close(self) -> None:
        with _opening:
            if self in (listeners := self._reader.listeners):
                self._reader.listeners = tuple(each for each in listeners if each is not self)
                if not self._reader.listeners:
                    self._reader.close()


class _Reader:
    """Polls one port for all who listen to it, since Windows opens a port only once."""

    def __init__(self, wanted: str) -> None:
        self.listeners: tuple[MidiInput, ...] = ()
        self._link = Link(wanted, inputs=True)
        self._using_link = threading.Lock()
        self.name = self._link.name
        self._closed = False
        self._thread = threading.Thread(target=self._read, name="midi-input", daemon=True)
        self._thread.start()
        _readers.append(self)

    def is_called(self, wanted: str) -> bool:
        with self._using_link:
            return self._link.is_called(wanted)

    def close(self) -> None:
        _readers.remove(self)
        self._closed = True
        self._thread.join()
        self._link.close()

    def _read(self) -> None:
        checked_s = time.perf_counter()
        while not self._closed:
            time.sleep(_POLL_S)
            while not self._closed and self._link.client and (data := self._link.client.receive()):
                if len(data) == _LENGTHS.get(data[0] >> 4) and max(data[1:]) < 128:
                    now_s = time.perf_counter()
                    for listener in self.listeners:
                        listener.receive(data, now_s)
            if time.perf_counter() - checked_s > _CHECK_S:
                self._check()
                checked_s = time.perf_counter()

    def _check(self) -> None:
        was_there = self._link.client is not None
        try:
            with self._using_link:
                self._link.check()
        except OutputError:
            news = "has gone" if was_there else None
        else:
            news = None if was_there else "is back"
        for listener in self.listeners if news else ():
            listener.tell(f"{self.name} {news}")


_readers: list[_Reader] = []
_opening = threading.Lock()
