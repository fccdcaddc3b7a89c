"""A list to choose from, which typing narrows."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget
from textual.widgets import Input

from tui.screen.app import AgogicApp
from tui.screen.dialogs.dialog import Dialog, Note
from tui.screen.dialogs.menu import MOVES, Item, Menu
from tui.screen.inks import Inks

_OTHER_LINES = 4  # the box for typing, and the note
_LEAST_LINES, _MOST_LINES = 5, 28
Listing = Callable[[str], Sequence[Item]]  # what to show for the text that has been typed


class Chooser(Dialog[Item]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(key, f"move({step})", priority=True) for key, step in MOVES.items()
    ]

    def __init__(self, inks: Inks, title: str, listing: Listing, placeholder: str, note: str) -> None:
        self._listing, self._remark, self._listed = listing, note, ""
        self._first = listing("")
        lines = min(_MOST_LINES, max(_LEAST_LINES, len(self._first))) + _OTHER_LINES
        super().__init__(title, "↑↓ move · enter chooses · esc closes", lines)
        self.add_class("wide")
        self.box = Input(placeholder=placeholder, select_on_focus=False)
        self.box.cursor_blink = False
        self._note = Note(inks, 2)
        self.menu = Menu(inks, self._explain, lambda _: self.on_input_submitted())

    def parts(self) -> Iterable[Widget]:
        return self.box, self.menu, self._note

    def on_mount(self) -> None:
        self.menu.fill(self._first, next((at for at, item in enumerate(self._first) if item.present), 0))

    def on_input_changed(self) -> None:
        if self.box.value != self._listed:
            self._listed = self.box.value
            self.menu.fill(self._listing(self._listed))

    def on_input_submitted(self) -> None:
        self.on_input_changed()
        if item := self.menu.current:
            self.action_answer(item)

    def action_move(self, step: int) -> None:
        self.menu.move(step)

    def _explain(self) -> None:
        item = self.menu.current
        self._note.tell(self._remark or (item.sentence or item.detail if item else "Nothing matches."))


def choose(
    app: AgogicApp, title: str, listing: Listing, placeholder: str = "Type to search", note: str = ""
) -> None:
    app.ask(Chooser(app.inks, title, listing, placeholder, note), lambda item: item.choose and item.choose())


def matching(items: Sequence[Item], text: str) -> list[Item]:
    """The items that hold every word, whatever the case or accents; the closest come first."""
    if not (words := _bare(text).split()):
        return list(items)

    def distance(item: Item) -> tuple[bool, ...]:
        label, whole = _bare(item.label), " ".join(words)
        return label != whole, not label.startswith(whole), not all(word in label for word in words)

    found = [item for item in items if item.choose]
    found = [item for item in found if all(word in _bare(f"{item.label} {item.detail}") for word in words)]
    return sorted(found, key=distance)


def _bare(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFD", text.casefold()) if not unicodedata.combining(c))
