"""Building, reordering and saving the set list."""

import os
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from textual.widget import Widget

from rules.errors import SettingsError
from sequencer.set_list import AT_END
from tui.running.programme import SET_LIST, Slot
from tui.screen import set_list
from tui.screen.controller import title_of
from tui.screen.dialogs.dialog import Dialog, Note
from tui.screen.dialogs.files import unused_name
from tui.screen.dialogs.menu import MOVES, Item, Menu
from tui.screen.dialogs.pieces import browse_pieces
from tui.screen.dialogs.prompt import prompt, protect
from tui.screen.dialogs.takes import browse_takes
from tui.screen.host import Host

_AT_END_WORDS = {"play": "the next one plays", "wait": "the next one waits", "stay": "it stays"}
_SHIFTS = {"left": -1, "right": 1, "shift+up": -1, "shift+down": 1}
_ABOUT_A_PIECE = (
    "Enter loads it, ← and → move it earlier and later, delete removes it, and t gives it a take. "
    "Each piece keeps the settings that you leave it with."
)
_LINES, _LOOK_S = 18, 0.25


def show_set_list(app: Host) -> None:
    app.push_screen(SetEditor(app))


class SetEditor(Dialog):
    def __init__(self, app: Host) -> None:
        super().__init__("Set list", "↑↓ move · enter chooses · esc closes", _LINES)
        self._host, self._controller, self._run = app, app.controller, app.controller.live_run
        self._note = Note(app.colours, 2)
        self.menu = Menu(app.colours, self._explain, lambda _: self.take_key("enter"))
        self._listed: object = None
        self._list()

    def parts(self) -> Iterable[Widget]:
        return self.menu, self._note

    def on_mount(self) -> None:
        self.set_interval(_LOOK_S, self._list)  # pieces are read in the background

    def take_key(self, key: str) -> None:
        slots, at = self._run.slots, self.menu.cursor
        try:
            if key in MOVES:
                self.menu.move(MOVES[key])
            elif key == "enter" and (item := self.menu.current) and item.choose:
                item.choose()
            elif at >= len(slots):
                if key in _SHIFTS and at == len(slots) + 1:
                    self._turn_at_end(_SHIFTS[key])
            elif key in _SHIFTS and 0 <= (to := at + _SHIFTS[key]) < len(slots):
                self._require_idle()
                slots[at], slots[to], self.menu.cursor = slots[to], slots[at], to
            elif key in ("delete", "backspace"):
                self._remove(slots[at])
            elif key.lower() == "t":
                self._choose_take(slots[at])
        except SettingsError as fault:
            self._note.tell(str(fault), error=True)
        self._list()

    def _list(self) -> None:
        run, items = self._run, []
        for at, slot in enumerate(run.slots):
            label, take = f"{at + 1}. {title_of(slot.entry.score, slot.piece)}", slot.entry.take
            load = partial(self._load, at)
            items.append(
                Item(label, f"take {take.name}" if take else "", load, slot is run.current, _ABOUT_A_PIECE)
            )
        items += [
            Item("Add a piece…", "", self._add, sentence="It goes at the end; the music plays on."),
            Item("When a piece ends", f"‹ {_AT_END_WORDS[run.at_end]} ›", partial(self._turn_at_end, 1),
                 sentence="With --paused or a baton, every piece waits for you."),
            Item("Save the set list…", "", self._save, sentence="With each piece's own settings and take."),
        ]  # fmt: skip
        if (listed := [(item.label, item.detail, item.present) for item in items]) != self._listed:
            added = len(items) - len(self.menu.items)  # the cursor stays on "Add a piece"
            cursor = self.menu.cursor + max(0, added) if self._listed else run.index
            self._listed = listed
            self.menu.fill(items, min(cursor, len(items) - 1))

    def _explain(self) -> None:
        self._note.tell(self.menu.current.sentence if self.menu.current else "")

    def _require_idle(self) -> None:
        if self._controller.jobs.busy:
            raise SettingsError("Wait a moment: a piece is being read")

    def _load(self, index: int) -> None:
        set_list.go_to(self._controller, index, play=False)
        self.close()

    def _turn_at_end(self, step: int) -> None:
        self._run.at_end = AT_END[(AT_END.index(self._run.at_end) + step) % len(AT_END)]

    def _add(self) -> None:
        def add(source: str) -> None:
            title, work = f"Reading {Path(source).name}", partial(self._run.add, source)
            if self._run.current:
                self._controller.jobs.start(title, work, lambda _: None)
            else:
                set_list.change(self._controller, title, work, play=False)

        browse_pieces(self._host, "Add a piece", add)

    def _remove(self, slot: Slot) -> None:
        run = self._run
        self._require_idle()
        if len(run.slots) == 1:
            raise SettingsError("The last piece cannot be removed; add another first")
        at = run.slots.index(slot)
        run.slots.remove(slot)
        if slot is run.current:
            set_list.go_to(self._controller, min(at, len(run.slots) - 1), play=False)

    def _choose_take(self, slot: Slot) -> None:
        def use(path: Path | None) -> None:
            slot.use_take(path)
            if slot is self._run.current:
                set_list.go_to(self._controller, self._run.index, play=False)

        none = Item("No take", "You conduct this piece", partial(use, None), slot.take is None)
        browse_takes(self._host, "Its take", slot.piece, slot.entry.score, use, [none])

    def _save(self) -> None:
        run = self._run
        if not run.slots:
            raise SettingsError("Add a piece first")

        def accept(text: str, confirmed: bool) -> None:
            if not text:
                raise SettingsError("Type a name for the file")
            path = Path(os.path.expanduser(text if text.lower().endswith(SET_LIST) else text + SET_LIST))
            if path != run.set_path:
                run.refuse_overwriting(path)
            protect(path, confirmed)
            run.save_set_list(path)
            self._note.tell(f"Saved. Play it with: agogic play {path}")

        name = str(run.set_path or unused_name("set", SET_LIST))
        prompt(self._host, "Save the set list", "Scores and takes are found from its folder.", accept, name)
