"""One live run, with or without the interface: its engine, output, instrument, set list and remotes."""

from __future__ import annotations

import argparse
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from pdmfile.piece import Piece
from rules.config.tomlfile import naming, whole
from rules.errors import SettingsError
from sequencer import commands as c
from sequencer.instruments.instrument_file import load_instrument
from sequencer.live.session import Session
from sequencer.outputs.output import RAW
from tui.flags import inputs, options
from tui.flags.rehearsal import rehearsal_from, take_from
from tui.running.routing import Routing, raw_path
from tui.running.tour import tour

if TYPE_CHECKING:
    from sequencer.remote.midi_control import MidiControl
    from sequencer.remote.osc import OscServer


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
        self.sources: list[str] = list(args.scores)  # the set list
        self.index = 0
        self.control: MidiControl | None = None
        self.osc: OscServer | None = None
        self._pieces: dict[str, Piece] = {}
        self._maps: dict[str, list[c.Command]] = {}  # --map is the first piece's
        self._opening: list[c.Command] = []
        self._starting = threading.Lock()
        self._check_files()
        self.session = Session(
            self.setup.instrument or load_instrument("generic"), own_process=True, when_orphaned=when_orphaned
        )
        self.routing = Routing(self.session, args.out, self.setup.instrument)

    @property
    def silence(self) -> str | None:
        return self.routing.silence

    def prepare(self, *, touring: bool = False) -> None:
        """Do all that can fail before a note is played, the whole set list included."""
        args = self.args
        self.routing.warm_up()
        self._pieces = {source: self.read(source, args) for source in self.sources}
        self.session.send(*self.setup.commands)
        if self.sources:
            self._maps = {self.sources[0]: self.setup.map_for(self._pieces[self.sources[0]])}
            self.go_to(0)
            piece = self.session.piece
            take = take_from(args, piece, self.sources[0])
            self.session.send(*rehearsal_from(args, piece))
            self._opening = (
                take.without_instrument().commands()
                if take
                else [*[tour(piece)] * touring, *[c.Play()] * (not self.must_wait())]
            )
        if args.osc is not None:
            from sequencer.remote.osc import OscServer

            self.osc = OscServer(self.session, *_address(args.osc))
        if args.control is not None:
            self.use_control(args.control)
        self.routing.open_first()
        if args.record and self.sources:
            self.session.record(args.record)

    def start(self) -> None:
        """Only the first call does anything, whichever thread makes it."""
        with self._starting:
            opening, self._opening = self._opening, []
            self.session.send(*opening)

    def must_wait(self) -> bool:
        """Whether only a person may start a piece. Under a baton, that is by giving the beat."""
        return bool(self.args.paused) or self.session.sync().rehearsal.baton != "off"

    def go_to(self, index: int) -> None:
        """Load a piece of the set list, stopped at its start."""
        recording = self.session.recording
        self.session.load(self._pieces[self.sources[index]])
        self.session.send(*self._maps.get(self.sources[index], ()))
        if recording and self.args.record:  # a take holds one piece
            path = self.args.record.with_stem(self.args.record.stem + f"-{index + 1}" * (index > 0))
            self.refuse_overwriting(path)
            self.session.record(path)
            self.session.notices.append(f"{recording} is saved; this piece is recorded in {path}")
        elif recording:
            self.session.notices.append(f"{recording} is saved, and recording has ended with its piece")
        self.index = index

    def open(self, source: str, progress: Callable[[str], None]) -> None:
        """Read a piece, put it next in the set list if it is not there, and load it."""
        self._pieces[source] = self.read(source, self.args, progress)
        first = not self.sources
        if source not in self.sources:
            self.sources.insert(self.index + 1, source)
        self.go_to(self.sources.index(source))
        if first:
            self.session.send(*rehearsal_from(self.args, self.session.piece))
            if self.args.record:
                self.session.record(self.args.record)

    def use_control(self, port: str) -> None:
        from sequencer.remote.midi_control import MidiControl

        old, self.control = self.control, MidiControl(self.session, port)
        if old:
            old.close()

    def close(self) -> None:
        self.session.close()
        for remote in (self.control, self.osc):
            if remote:
                remote.close()

    def refuse_overwriting(self, path: Path) -> None:
        inputs.refuse_overwriting(path, inputs.inputs_of(self.args, *self.sources))

    def _check_files(self) -> None:
        if self.args.take and not self.sources:
            raise SettingsError("--take needs the score that it was made for")
        if self.args.map and not self.sources:
            raise SettingsError("--map needs the score that it was written for")
        if self.args.record:
            self.refuse_overwriting(self.args.record)
        if (self.args.out or "").lower().startswith(RAW):
            self.refuse_overwriting(raw_path(self.args.out))


def _address(text: str) -> tuple[int, str]:
    host, _, port = text.rpartition(":")
    with naming(f"--osc {text}"):
        return whole(port, "the port", 1, 65535), host.strip("[]") or "127.0.0.1"
