"""Asking for a line of text, and asking before a file is replaced."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from textual.widget import Widget

from tui import console
from tui.screen.colours import Colours
from tui.screen.dialogs.box import Box
from tui.screen.dialogs.dialog import Dialog, Note
from tui.screen.host import Host

_NOTE_LINES = 3


class Replaces(Exception):
    """Raised by a prompt's `accept` to have the same answer confirmed."""


class Prompt(Dialog):
    """`accept` is given the text, and whether it has been confirmed. A mistake keeps the prompt open."""

    def __init__(
        self, colours: Colours, title: str, note: str, text: str, accept: Callable[[str, bool], object]
    ) -> None:
        super().__init__(title, "enter accepts · esc closes", _NOTE_LINES + 2)
        self.box = Box(colours, text)
        self._note, self._accept = Note(colours, _NOTE_LINES, note), accept
        self._questioned: str | None = None

    def parts(self) -> Iterable[Widget]:
        return self.box, self._note

    def take_key(self, key: str) -> None:
        self.box.edit(key)
        if key == "enter":
            self._submit(self.box.text.strip())

    def take_text(self, text: str) -> None:
        self.box.insert(text)

    def _submit(self, text: str) -> None:
        try:
            self._accept(text, text == self._questioned)
        except Replaces as question:
            self._questioned = text
            self._note.tell(f"Press enter again to replace {question}, or change the name.", error=True)
        except (*console.MISTAKES, OSError) as fault:
            self._note.tell(str(fault), error=True)
        else:
            self.close()


def prompt(app: Host, title: str, note: str, accept: Callable[[str, bool], object], text: str = "") -> None:
    app.push_screen(Prompt(app.colours, title, note, text, accept))


def protect(path: Path, confirmed: bool) -> None:
    if os.path.lexists(path) and not confirmed:
        raise Replaces(path)
