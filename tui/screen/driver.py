"""Textual's terminal driver, with a short way for taps and a mend for terminals that know no pixels."""

import sys
from collections.abc import Callable

from textual import events
from textual._xterm_parser import XTermParser
from textual.driver import Driver
from textual.message import Message

_PIXELS = "\x1b[?1016h"
_CELLS = "\x1b[?1016l\x1b[?1006h"  # leaving one way of reporting the mouse also forgets the one before


class _Parser(XTermParser):
    def parse_mouse_code(self, code: str) -> Message | None:
        """Textual's own divides by the size of a cell in pixels."""
        self.mouse_pixels = all((*(self.terminal_pixel_size or (0,)), *(self.terminal_size or (0,))))
        return super().parse_mouse_code(code)


def driver_class(base: type[Driver], take_at_once: Callable[[events.Key], bool]) -> type[Driver]:
    """`take_at_once` sees each key on the input thread. If it returns True, the app does not get the key."""
    if sys.platform != "win32":
        from textual.drivers import linux_driver

        linux_driver.XTermParser = _Parser  # type: ignore[attr-defined]

    class AgogicDriver(base):  # type: ignore[valid-type,misc]
        _has_pixels = True

        def process_message(self, message: Message) -> None:
            if isinstance(message, events.Key) and take_at_once(message):
                return
            if isinstance(message, events.Resize) and message.pixel_size is not None:
                had_pixels, self._has_pixels = self._has_pixels, all((*message.pixel_size, *message.size))
                if had_pixels != self._has_pixels:
                    self.write(_PIXELS if self._has_pixels else _CELLS)
                    self.flush()
            super().process_message(message)

        def _enable_mouse_pixels(self) -> None:
            if self._has_pixels:
                super()._enable_mouse_pixels()

    return AgogicDriver
