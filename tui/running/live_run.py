"""One live run, with or without the interface: its engine, output, set list and remotes."""

import argparse
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from pdmfile.piece import Piece
from rules.errors import SettingsError
from sequencer import commands as c
from sequencer.engine.tuner import OUT_OF_CHANNELS
from sequencer.instruments.instrument_file import load_instrument
from sequencer.live.session import Session
from sequencer.outputs.output import RAW
from sequencer.rehearsal import OF_A_PIECE
from sequencer.set_list import Entry, SetList, keywords, save_set_list
from tui.flags import inputs, options
from tui.flags.rehearsal import rehearsal_from
from tui.running.programme import Slot, read_slots, use_takes
from tui.running.remotes import Remotes
from tui.running.routing import Routing, raw_path
from tui.running.tour import tour

Progress = Callable[[str], None]


class LiveRun:
    """Methods that load or open may block for seconds, and raise one of `console.MISTAKES`."""

    def __init__(
        self,
        args: argparse.Namespace,
        when_orphaned: Callable[[], None] | None = None,
        read: Callable[..., Piece] = inputs.piece_from,
    ) -> None:
        self.args, self.read = args, read
        self.setup = options.setup_from(args)
        self.slots: list[Slot] = []  # the set list
        self.current: Slot | None = None
        self.at_end = "stay"  # one of AT_END
        self.is_waiting = False  # the last opening left the start to a person
        self.set_path: Path | None = None  # the set list's file
        self._first_take: tuple[Path, int] | None = None  # of a set that is being recorded, and its index
        self._rehearsal_flags = c.Rehearse({})
        self._short_of_channels: Slot | None = None  # the last piece of which that was told
        self._opening: list[c.Command] = []
        self._starting = threading.Lock()
        self._check_files()
        instrument = self.setup.instrument
        self.session = Session(
            instrument or load_instrument("generic"), own_process=True, when_orphaned=when_orphaned
        )
        self.routing = Routing(self.session, args.out, instrument)
        self.remotes = Remotes(self.session)

    @property
    def silence(self) -> str | None:
        return self.routing.silence

    @property
    def index(self) -> int:
        return self.slots.index(self.current) if self.current in self.slots else 0

    def prepare(self, *, touring: bool = False) -> None:
        """Do all that can fail before a note is played, the whole set list included."""
        args = self.args
        self.routing.warm_up(args.soundfont)
        self.session.send(*self.setup.commands)
        slots = [slot for source in args.scores for slot in self._read_slots(source)]
        if slots:
            self._begin_with(slots)
            self._opening = [*[tour(self.session.piece)] * (touring and not slots[0].take), *self.opening()]
        self.remotes.open(args)
        self.routing.open_first()
        if args.record and slots:
            self.record(args.record)

    def start(self) -> None:
        """Only the first call does anything, whichever thread makes it."""
        with self._starting:
            opening, self._opening = self._opening, []
            self.session.send(*opening)

    def opening(self, *, play: bool = True) -> list[c.Command]:
        """What starts the loaded piece or its take. With --paused or a baton, a person must start it."""
        play &= not self.args.paused
        baton = self.session.sync().rehearsal.baton != "off"
        take = self.current.take if self.current else None
        self.is_waiting = not play or (baton and not (take and c.Replay(take.cues).starts_itself))
        if take:
            return take.without_instrument().commands(waits=self.is_waiting)
        return [c.Play()] * (not self.is_waiting)

    def go_to(self, index: int) -> None:
        """Load a piece of the set list with its own settings, stopped at its start."""
        session, slot, recording = self.session, self.slots[index], self.session.recording
        self.remotes.end_accompanying()
        before, styling = session.sync(), session.styling
        session.load(slot.piece)
        if self.current:  # what taps had set has ended with the piece, and so is not kept
            own = {name: getattr(before.rehearsal, name) for name in OF_A_PIECE}
            after = session.sync()
            left = replace(after, rehearsal=replace(after.rehearsal, **own), replaying=before.replaying)
            self.current.keep(left, styling)
        session.send(*slot.settings)
        self.current = slot
        self.routing.name_bank(session.sync().rehearsal.sound)
        if recording:
            self._record_on(recording)

    def open(self, source: str, progress: Progress) -> None:
        """Load a piece, which goes next in the set list if it is not there. A set takes the list's place."""
        known = [slot for slot in self.slots if slot.entry.score == source]
        slots = self._read_slots(source, progress)
        if not self.slots:
            self._begin_with(slots)
            if self.args.record:
                self.record(self.args.record)
        elif len(slots) > 1 or slots[0].settings:
            self._use(slots)
            self.go_to(0)
        elif known and known[0].piece == slots[0].piece:
            self.go_to(self.slots.index(known[0]))
        else:
            self.slots.insert(index := self.index + 1, slots[0])
            self.go_to(index)

    def reread(self, reading: dict[str, object], progress: Progress) -> None:
        """Put the present piece's score in its place again, as another movement or period."""
        old = self.slots[index := self.index].entry
        piece = self._piece(replace(old, reading={**old.reading, **reading}), progress)
        self.slots[index] = slot = Slot(Entry(score=old.score, reading=keywords(piece.reading)), piece)
        if "movement" not in reading:
            slot.use_take(old.take)
        self.go_to(index)

    def add(self, source: str, progress: Progress) -> None:
        """Put pieces at the end of the set list, and leave the present one alone."""
        self.slots += read_slots(source, lambda entry: self._piece(entry, progress), self.setup.palette)[0]
        if not self.current:
            self._begin_with(self.slots)
        if self.at_end == "stay" and not self.set_path:
            self.at_end = "wait"

    def save_set_list(self, path: Path) -> None:
        if self.current:
            self.current.keep(self.session.sync(), self.session.styling)
        save_set_list(SetList(tuple(slot.entry for slot in self.slots), self.at_end), path)
        self.set_path = path

    def record(self, path: Path) -> None:
        """A take holds one piece, so the later pieces of the set get numbered takes."""
        from tui.running.take_files import set_aside

        self.refuse_overwriting(path)
        set_aside(path)
        self.session.record(path)
        self._first_take = path, self.index

    def notices(self) -> Iterator[str]:
        """What there is to tell since the last call."""
        if self.session.snapshot.out_of_channels and self._short_of_channels is not self.current:
            self._short_of_channels = self.current
            yield OUT_OF_CHANNELS
        while self.session.notices:
            yield self.session.notices.popleft()

    def close(self) -> None:
        self.session.close()
        self.remotes.end_accompanying()
        self.remotes.close()

    def refuse_overwriting(self, path: Path) -> None:
        scores = [*self.args.scores, *(slot.entry.score for slot in self.slots)]
        takes = [slot.entry.take for slot in self.slots if slot.entry.take]
        inputs.refuse_overwriting(path, [*inputs.inputs_of(self.args, *scores), *takes])

    def _read_slots(self, source: str, progress: Progress | None = None) -> list[Slot]:
        slots, at_end = read_slots(source, lambda entry: self._piece(entry, progress), self.setup.palette)
        if at_end:
            self.set_path = Path(source)
        if at_end or len(slots) > 1 or (len(self.args.scores) > 1 and not self.current and not self.set_path):
            self.at_end = at_end or "play"
        for slot in slots:
            slot.entry = replace(slot.entry, reading=keywords(slot.piece.reading))
        return slots

    def _piece(self, entry: Entry, progress: Progress | None) -> Piece:
        flags = {**({"movement": None} if self.current else {}), **entry.reading}  # it was the first's
        flags["no_repeats"] = not flags.pop("repeats", not self.args.no_repeats)
        return self.read(entry.score, argparse.Namespace(**vars(self.args) | flags), progress)

    def _begin_with(self, slots: list[Slot]) -> None:
        """The flags that name bars, voices, a map or a take are the first piece's."""
        args, first = self.args, slots[0]
        rehearsal = rehearsal_from(args, first.piece)
        changes = {n: v for r in rehearsal if isinstance(r, c.Rehearse) for n, v in r.changes.items()}
        self._rehearsal_flags = c.Rehearse({n: v for n, v in changes.items() if n not in OF_A_PIECE})
        self._use(slots)
        if args.map:
            first.entry = replace(first.entry, map=args.map)
            first.settings += tuple(self.setup.map_for(first.piece))
        if args.take:
            use_takes(slots, args.take)
        self.go_to(0)
        self.session.send(*rehearsal)

    def _use(self, slots: list[Slot]) -> None:
        """The other flags hold for the whole set, over each piece's own settings."""
        for slot in slots:
            slot.lay_over(self.setup, self._rehearsal_flags)
        self.slots = slots

    def _record_on(self, saved: Path) -> None:
        from tui.running.take_files import numbered

        first, index = self._first_take or (saved, len(self.slots))
        if self.index >= index and (self.args.record or self.at_end != "stay"):
            self.refuse_overwriting(path := numbered(first, self.index - index + 1))
            self.session.record(path)
            self.session.notices.append(f"The recording goes on in {path}")
        else:
            self.session.notices.append(f"The recording in {saved} has ended with its piece")

    def _check_files(self) -> None:
        if self.args.take and not self.args.scores:
            self.args.scores, self.args.take = [str(self.args.take)], None
        if self.args.map and not self.args.scores:
            raise SettingsError("--map needs the score that it was written for")
        if self.args.record:
            self.refuse_overwriting(self.args.record)
        if (self.args.out or "").lower().startswith(RAW):
            self.refuse_overwriting(raw_path(self.args.out))
