"""What steers a live run besides the keyboard: OSC, a MIDI controller, the music stand and a soloist."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from rules.config.tomlfile import naming, whole
from sequencer.live.session import Session
from sequencer.solo import Accompany

if TYPE_CHECKING:
    from sequencer.following.review import Review
    from sequencer.remote.midi_control import MidiControl
    from sequencer.remote.osc import OscServer
    from sequencer.remote.soloist import Soloist
    from tui.web.stand import MusicStand


class Remotes:
    """Each is imported when it is first used. Methods may block, and raise SettingsError or OutputError."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.control: MidiControl | None = None
        self.osc: OscServer | None = None
        self.web: MusicStand | None = None
        self.soloist: Soloist | None = None
        self._review: Review | None = None

    @property
    def can_steer(self) -> bool:
        return any((self.control, self.osc, self.web, self.soloist))

    def open(self, args: argparse.Namespace) -> None:
        """Those that the flags name, once the first piece is loaded."""
        if args.osc is not None:
            from sequencer.remote.osc import OscServer

            host, _, port = args.osc.rpartition(":")
            with naming(f"--osc {args.osc}"):
                number = whole(port, "the port", 1, 65535)
            self.osc = OscServer(self._session, number, host.strip("[]") or "127.0.0.1")
        if args.control is not None:
            self.use_control(args.control)
        if args.web is not None:
            self.use_web(args.web)
        if getattr(args, "part", None) is not None:
            from tui.flags.solo import mode_from

            self.accompany(mode_from(args), args.input, args.timing)

    def use_control(self, port: str) -> None:
        from sequencer.remote.midi_control import MidiControl

        old, self.control = self.control, MidiControl(self._session, port)
        if old:
            old.close()

    def use_web(self, address: str) -> None:
        from tui.web.stand import MusicStand

        old, self.web = self.web, MusicStand(self._session, address)
        if old:
            old.close()

    def accompany(self, mode: Accompany, port: str, timing: Path | None = None) -> None:
        from sequencer.remote.soloist import Soloist

        self.end_accompanying()
        self.soloist = Soloist(self._session, mode, port, timing)

    def end_accompanying(self) -> None:
        soloist, self.soloist = self.soloist, None
        if soloist:
            self._review = soloist.finish()

    def print_review(self) -> None:
        """Of the notes that had had none when the accompanying ended."""
        review, self._review = self._review, None
        if review:
            from tui.reports.review_text import review_lines

            print(*review_lines(review), sep="\n", flush=True)

    def close(self) -> None:
        for remote in (self.control, self.osc, self.web):
            if remote:
                remote.close()
