"""Asking for a line of text, and asking before a file is replaced."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from textual.widget import Widget
from textual.widgets import Input

from tui import console
from tui.screen.app import AgogicApp
from tui.screen.dialogs.dialog import Dialog, Note
from tui.screen.inks import Inks

_NOTE_LINES = 3


class Replaces(Exception):
    """Raised by a prompt's `accept` to have the same answer confirmed."""


class Prompt(Dialog[None]):
    """`accept` is given the text, and whether it has been confirmed. A mistake keeps the prompt open."""

    def __init__(
        self, inks: Inks, title: str, note: str, text: str, accept: Callable[[str, bool], object]
    ) -> None:
        super().__init__(title, "enter accepts · esc closes", _NOTE_LINES + 2)
        self.box = Input(text)
        self.box.cursor_blink = False
        self._note, self._accept = Note(inks, _NOTE_LINES, note), accept
        self._questioned: str | None = None

    def parts(self) -> Iterable[Widget]:
        return self.box, self._note

    def on_input_submitted(self) -> None:
        if self.app.screen is not self:
            return
        text = self.box.value.strip()
        try:
            self._accept(text, text == self._questioned)
        except Replaces as question:
            self._questioned = text
            self._note.tell(f"Press enter again to replace {question}, or change the name.", grave=True)
        except (*console.MISTAKES, OSError) as fault:
            self._note.tell(str(fault), grave=True)
        else:
            self.action_answer()


def prompt(
    app: AgogicApp, title: str, note: str, accept: Callable[[str, bool], object], text: str = ""
) -> None:
    app.ask(Prompt(app.inks, title, note, text, accept))


def protect(path: Path, confirmed: bool) -> None:
    if os.path.lexists(path) and not confirmed:
        raise Replaces(path)
