"""Where a live run's music goes: its output, and the instrument and SoundFont that suit it."""

import os
from collections.abc import Callable
from pathlib import Path

from rules.errors import SettingsError
from sequencer import commands as c
from sequencer.errors import OutputError
from sequencer.events import UNDER_WAY
from sequencer.instruments.instrument import Instrument
from sequencer.instruments.instrument_file import load_instrument, suggest_instrument
from sequencer.live.preferences import load_preferences, remember
from sequencer.live.reports import UseOutput
from sequencer.live.session import Session
from sequencer.outputs.output import RAW, SYNTH, is_port
from tui import console


class Routing:
    """`asked` and `instrument` are what the flags named, if anything."""

    def __init__(self, session: Session, asked: str | None, instrument: Instrument | None) -> None:
        self.silence: str | None = None  # why nothing can be heard, and what to do
        self.session, self._asked, self._instrument = session, asked, instrument
        self._first = SYNTH

    def warm_up(self) -> None:
        """Let the built-in piano start while the scores are read."""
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
            except OutputError:
                self.session.notices.append(f"{self._first} is not there, so the built-in piano plays")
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

    @property
    def _starts_early(self) -> bool:
        return self._first.strip().lower() == SYNTH

    def _open_output(self, name: str) -> None:
        self.session.use_output(name)
        self._fit_output()

    def _fit_output(self) -> None:
        output, self.silence = self.session.report.output, None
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
