"""A list of settings, each changed at once with the left and right arrows."""

from bisect import bisect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from textual.widget import Widget

from tui.screen.dialogs.dialog import Dialog, Note
from tui.screen.dialogs.menu import MOVES, Item, Menu
from tui.screen.host import Host

ON_OFF = {False: "off", True: "on"}
_STEPS = {"left": -1, "right": 1, "enter": 1}
_NOTE_LINES = 2
_LOOK_S = 0.25
_VALUE_WIDTH = 16


@dataclass(frozen=True)
class Field:
    label: str
    sentence: str
    choices: Mapping[Any, str]  # each value and its words, in order
    get: Callable[[], Any]
    put: Callable[[Any], object]
    other: Callable[[Any], str] = str  # the words for a value that is not among the choices

    @property
    def words(self) -> str:
        return self.choices[value] if (value := self.get()) in self.choices else self.other(value)

    def turn(self, step: int, *, wrap: bool) -> None:
        values, value = list(self.choices), self.get()
        at = values.index(value) + step if value in values else 0
        if value not in values and isinstance(value, float) and None not in values:
            at = bisect(values, value) - (step < 0)
        self.put(values[at % len(values) if wrap else min(len(values) - 1, max(0, at))])


@dataclass(frozen=True)
class Link:
    """A line that opens another dialog."""

    label: str
    sentence: str
    open: Callable[[], object]
    get: Callable[[], str] = str

    @property
    def words(self) -> str:
        return self.get()

    def turn(self, step: int, *, wrap: bool) -> None:
        if step > 0:
            self.open()


Line = Field | Link | str  # a string is a heading


class Form(Dialog):
    def __init__(self, app: Host, title: str, fields: Sequence[Line]) -> None:
        super().__init__(
            title, "↑↓ move · ←→ change · space plays · esc closes", len(fields) + _NOTE_LINES + 1
        )
        self._fields, self._owner = fields, app
        self._note = Note(app.colours, _NOTE_LINES)
        self.menu = Menu(app.colours, self._explain, self._click)
        self._words: list[str] = []
        self._list()

    def parts(self) -> Iterable[Widget]:
        return self.menu, self._note

    def on_mount(self) -> None:
        self.set_interval(_LOOK_S, self._list)  # a take or a remote may change them too

    def _list(self) -> None:
        words = [field.words for field in self._fields if not isinstance(field, str)]
        if words != self._words:
            self._words = words
            self.menu.fill([_item(field) for field in self._fields], self.menu.cursor)

    def take_key(self, key: str) -> None:
        if key in MOVES:
            self.menu.move(MOVES[key])
        elif key in _STEPS:
            self._turn(_STEPS[key], wrap=key == "enter")
        elif key == " ":
            self._owner.press("space")

    def _turn(self, step: int, *, wrap: bool) -> None:
        if not isinstance(field := self._fields[self.menu.cursor], str):
            with self._owner.controller.messages.catching():
                field.turn(step, wrap=wrap)
            self._list()

    def _click(self, column: int) -> None:
        if column >= 0:
            self._turn(-1 if column <= 1 else 1, wrap=column > 1)

    def _explain(self) -> None:
        self._note.tell(self.menu.current.sentence if self.menu.current else "")


def _item(field: Line) -> Item:
    if isinstance(field, str):
        return Item(field)
    turn = partial(field.turn, 1, wrap=True)
    opening = "‹" if isinstance(field, Field) else " "
    return Item(
        field.label, f"{opening} {field.words or '…':^{_VALUE_WIDTH}} ›", turn, sentence=field.sentence
    )
