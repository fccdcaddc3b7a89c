"""Where a live run's music goes: its output, and the instrument and SoundFont that suit it."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path

from rules.errors import SettingsError
from sequencer import commands as c
from sequencer.errors import OutputError
from sequencer.events import UNDER_WAY
from sequencer.instruments.instrument import Instrument
from sequencer.instruments.instrument_file import load_instrument, suggest_instrument
from sequencer.instruments.programs import with_sounds
from sequencer.live.preferences import load_preferences, remember
from sequencer.live.reports import UseOutput
from sequencer.live.session import Session
from sequencer.outputs.output import RAW, SYNTH, is_port
from sequencer.synth.banks import bank_notice, choose_bank, use_bank
from tui import console


class Routing:
    """`asked` and `instrument` are what the flags named, if anything."""

    def __init__(self, session: Session, asked: str | None, instrument: Instrument | None) -> None:
        self.silence: str | None = None  # why nothing can be heard, and what to do
        self.session, self._asked, self._instrument = session, asked, instrument
        self._first = SYNTH
        self._bank_notice: str | None = None  # the last one given

    def warm_up(self, soundfont: str | None) -> None:
        """Let the built-in sound start while the scores are read."""
        self.session.bank = choose_bank(soundfont, remember=True)
        self._first = self._asked or load_preferences().output or SYNTH
        if self._starts_early:
            self.session.send(UseOutput(SYNTH))

    def open_first(self) -> None:
        """An output that was asked for must open. One that is only remembered gives way to the piano."""
        if self._asked and not self._starts_early:
            self.use_output(self._first)
            return
        if is_port(self._first):
            try:
                self._open_output(self._first)
                return
            except OutputError as fault:
                self.session.notices.append(f"The built-in piano plays, because {fault}")
        if not self._starts_early:
            self.session.send(UseOutput(SYNTH))
        self.session.sync()
        refusal = self.session.report.refusal
        self._fit_output()
        if refusal:
            self.silence = f"Silent: {refusal}"
        elif self._asked:
            self._remember(output=SYNTH)

    def use_output(self, name: str, halted: Callable[[], bool] = lambda: False) -> None:
        """Move to the output that a person chose, with its instrument, and go on unless `halted` by then."""
        resume = self.session.sync().state in UNDER_WAY
        self.session.send(c.Pause())  # no note may reach a new piano through the old one's profile
        try:
            self._open_output(name)
            if is_port(name) or self.session.report.output == SYNTH:
                self._remember(output=self.session.report.output)
        finally:
            self.session.send(*[c.Play(at_once=True)] * (resume and not halted()))

    def use_instrument(self, instrument: Instrument) -> None:
        """Choose the present output's instrument. Until then, `--instrument` holds for every output."""
        self._instrument = None
        self._put_instrument(instrument)

    def use_soundfont(self, wanted: str, halted: Callable[[], bool]) -> None:
        """Play on a file, "auto" or "built-in", and remember it. After a mistake the old sound is kept."""
        self.session.bank = use_bank(wanted, remember=True)
        if self.session.report.output == SYNTH:
            self.use_output(SYNTH, halted)

    def name_bank(self, sounds: Mapping[int, int]) -> None:
        """Say which bank plays, or where to get one, but only once."""
        if self.session.report.output == SYNTH and self.session.piece.notes:
            notice = bank_notice(self.session.bank, with_sounds(self.session.piece, sounds))
            if notice and notice != self._bank_notice:
                self._bank_notice = notice
                self.session.notices.append(notice)

    @property
    def _starts_early(self) -> bool:
        return self._first.strip().lower() == SYNTH

    def _open_output(self, name: str) -> None:
        self.session.use_output(name)
        self._fit_output()

    def _fit_output(self) -> None:
        output, self.silence = self.session.report.output, None
        self.name_bank(self.session.sync().rehearsal.sound)
        if self._instrument:
            self._put_instrument(self._instrument)
        else:
            self.session.send(c.UseInstrument(self._instrument_for(output)))

    def _put_instrument(self, instrument: Instrument) -> None:
        self.session.send(c.UseInstrument(instrument))
        if is_port(output := self.session.report.output):
            self._remember(instruments={**load_preferences().instruments, output: instrument.source})

    def _instrument_for(self, output: str) -> Instrument:
        if not is_port(output):
            return load_instrument("built-in" if output == SYNTH else "generic")
        if source := load_preferences().instruments.get(output):
            try:
                return load_instrument(source)
            except SettingsError as fault:
                self.session.notices.append(f"The profile last used on {output} is left out: {fault}")
        if name := suggest_instrument(output):
            self.session.notices.append(f"{output} may want its own profile: try --instrument {name}")
        return load_instrument("generic")

    def _remember(self, **changes: object) -> None:
        try:
            remember(**changes)
        except console.MISTAKES as fault:
            self.session.notices.append(f"The choice was not saved: {fault}")


def raw_path(output: str) -> Path:
    return Path(os.path.expanduser(output[len(RAW) :]))
