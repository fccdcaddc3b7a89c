"""The pieces of a live run, from scores, takes and set lists, and the settings that each was left with."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from pdmfile.piece import Piece
from rules.palettes.controls import NEUTRAL, PLAIN_OPTIONS
from rules.palettes.palette import Palette
from rules.palettes.palette_file import PALETTES, load_palette
from sequencer import commands as c
from sequencer.events import Snapshot
from sequencer.set_list import Entry, changes_in, load_set_list
from sequencer.takes.take import Take
from tui import console
from tui.flags.options import Setup

SET_LIST, TAKE = ".toml", ".take"


@dataclass(eq=False)
class Slot:
    """A place in the set list."""

    entry: Entry
    piece: Piece
    take: Take | None = None
    settings: tuple[c.Command, ...] = ()  # sent when it is loaded; with none, the last piece's carry over

    def use_take(self, path: Path | None) -> None:
        """Raises SettingsError."""
        from sequencer.takes.reader import read_take
        from tui.running.take_files import names_of

        self.take = read_take(path, self.piece, names_of(self.entry.score)) if path else None
        self.entry = replace(self.entry, take=path)

    def lay_over(self, setup: Setup, rehearsal: c.Rehearse) -> None:
        """Let flags change the piece's own settings, if it has any, and its opening setting with them."""
        if homes := [command for command in self.settings if isinstance(command, c.Home)]:
            self.settings += (*setup.flags, *[c.Home(homes[-1].name)] * setup.is_home, rehearsal)

    def keep(self, snapshot: Snapshot, styling: tuple[c.Command, ...]) -> None:
        """Make the engine's settings this piece's own. Those of a replay are the take's."""
        if self.take or snapshot.replaying:
            return
        choices = [choice for choice in snapshot.choices if isinstance(choice, c.UsePad | c.Set | c.Home)]
        style = next((chosen.style for chosen in styling if isinstance(chosen, c.UseStyle)), None)
        changes = changes_in(snapshot.rehearsal)
        self.entry = replace(
            self.entry,
            palette=_palette(choices),
            emotion=None,
            style=style.source if style else None,
            rehearsal=changes,
        )
        self.settings = (*self.entry.commands(self.piece, Palette()), *choices)


def read_slots(
    source: str, read: Callable[[Entry], Piece], fallback: Palette
) -> tuple[list[Slot], str | None]:
    """The pieces of a score, a take or a set list, and what a set list wants at the end of each."""
    suffix = Path(source).suffix.lower()
    if suffix == TAKE:
        from tui.running.take_files import find_score, later_takes

        slots = [
            Slot(*find_score(take, read)) for take in (Path(source), *later_takes(Path(source)).values())
        ]
        for slot in slots:
            slot.use_take(slot.entry.take)
        return slots, None
    if suffix != SET_LIST:
        return [Slot(entry := Entry(score=source), read(entry))], None
    set_list, slots = load_set_list(source), []
    for number, entry in enumerate(set_list.entries, 1):
        try:
            slots.append(slot := Slot(entry, read(entry)))
            slot.settings = tuple(entry.commands(slot.piece, fallback))
            slot.use_take(entry.take)
        except console.MISTAKES as fault:
            raise type(fault)(f"{source}: piece {number}: {fault}") from None
    return slots, set_list.at_end


def use_takes(slots: list[Slot], first: Path) -> None:
    """Give the first piece a take, and the others those that were recorded with it."""
    from tui.running.take_files import numbered, takes_that_fit

    slots[0].use_take(first)
    for number, slot in enumerate(slots[1:], 2):
        for path in takes_that_fit([numbered(first, number)], slot.piece, slot.entry.score):
            slot.use_take(path)


def _palette(choices: list[c.UsePad | c.Set | c.Home]) -> Palette | str:
    """The palette's name, if the settings are just that."""
    pad = next(choice.pad for choice in choices if isinstance(choice, c.UsePad))
    whole, *changes = (choice for choice in choices if isinstance(choice, c.Set))
    name = whole.name or "own"
    palette = Palette(
        name=f"{name.removesuffix(', changed')}, changed" if changes else name,
        values={key: value for key, value in whole.values.items() if round(value, 4) != NEUTRAL.get(key)},
        options={key: choice for key, choice in whole.options.items() if choice != PLAIN_OPTIONS[key]},
        pad=pad,
        place=whole.place,
    )
    if name in PALETTES.paths() and c.use_palette(load_palette(name))[:2] == [
        c.UsePad(pad),
        replace(whole, place=None),
    ]:
        return name
    return palette
