"""A list to choose from, which typing narrows."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence

from textual.widget import Widget

from tui.screen.dialogs.box import Box
from tui.screen.dialogs.dialog import Dialog, Note
from tui.screen.dialogs.menu import MOVES, Item, Menu
from tui.screen.host import Host

_OTHER_LINES = 4  # the box for typing, and the note
_LEAST_LINES, _MOST_LINES = 5, 28
_COLUMNS = 108
Listing = Callable[[str], Sequence[Item]]  # what to show for the text that has been typed


class Chooser(Dialog):
    def __init__(self, app: Host, title: str, listing: Listing, placeholder: str, note: str) -> None:
        items = listing("")
        lines = min(_MOST_LINES, max(_LEAST_LINES, len(items))) + _OTHER_LINES
        super().__init__(title, "↑↓ move · enter chooses · esc closes", lines, _COLUMNS)
        self._listing, self._remark, self._messages = listing, note, app.controller.messages
        self.box, self._note = Box(app.colours, "", placeholder), Note(app.colours, 2)
        self.menu = Menu(app.colours, self._explain, lambda _: self._choose())
        self.menu.fill(items, next((at for at, item in enumerate(items) if item.present), 0))

    def parts(self) -> Iterable[Widget]:
        return self.box, self.menu, self._note

    def take_key(self, key: str) -> None:
        before = self.box.text
        self.box.edit(key)
        if self.box.text != before:
            self.menu.fill(self._listing(self.box.text))
        elif key in MOVES:
            self.menu.move(MOVES[key])
        elif key == "enter":
            self._choose()

    def take_text(self, text: str) -> None:
        self.box.insert(text)
        self.menu.fill(self._listing(self.box.text))

    def _choose(self) -> None:
        if (item := self.menu.current) and item.choose and self.app.screen is self:
            self.close()
            with self._messages.catching():
                item.choose()

    def _explain(self) -> None:
        item = self.menu.current
        self._note.tell(self._remark or (item.sentence or item.detail if item else "Nothing matches."))


def choose(
    app: Host, title: str, listing: Listing, placeholder: str = "Type to search", note: str = ""
) -> None:
    app.push_screen(Chooser(app, title, listing, placeholder, note))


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
