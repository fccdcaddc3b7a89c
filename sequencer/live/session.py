"""The owner's side of a live engine: requests go in, and its latest state is kept. Any thread may call."""

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from pdmfile.completion import completed
from pdmfile.piece import DRUM_CHANNEL, Piece
from rules.errors import SettingsError
from rules.palettes.palette import Pad
from sequencer import commands as c
from sequencer.engine.engine import Engine
from sequencer.errors import OutputError
from sequencer.events import AT_REST, UNDER_WAY, Played, Snapshot
from sequencer.instruments.instrument import Instrument
from sequencer.instruments.instrument_file import load_instrument
from sequencer.live.connection import rescue
from sequencer.live.host import Host, ProcessHost, ThreadHost
from sequencer.live.reports import Quit, Report, Request, UseOutput
from sequencer.outputs.output import NONE, SYNTH, VIRTUAL
from sequencer.synth.banks import AUDIO_SUFFIXES, Bank
from sequencer.takes.recorder import Recorder, RunLog

_PATIENCE_S = 20.0


class Session:
    def __init__(
        self,
        instrument: Instrument,
        *,
        own_process: bool = False,
        when_orphaned: Callable[[], None] | None = None,
    ) -> None:
        self.piece = Piece()
        self.instrument = instrument
        self.bank: Bank | None = None  # the built-in sound takes it when it is next opened
        self.pad: Pad | None = None  # the one in force, whoever chose it; None is the emotion pad
        self.styling: tuple[c.UseStyle | c.UseMap, ...] = ()  # likewise, in the order they were chosen
        self.report = Report(snapshot=Engine(self.piece, instrument).snapshot(0.0), done=0, output=NONE)
        self.heard: deque[Played] = deque(maxlen=4096)  # for a display to drain
        self.solo: deque[tuple[float, c.SoloNote]] = deque(maxlen=200_000)  # for a review to drain
        self.notices: deque[str] = deque(maxlen=20)  # likewise
        self.death: str | None = None  # why the engine has ended, if it was not asked to
        self._own_process, self._when_orphaned = own_process, when_orphaned
        self._sending = threading.RLock()
        self._news = threading.Condition()
        self._recorder: Recorder | None = None
        self._losses: list[str] = []  # of takes, not raised yet
        self._run_log = RunLog()
        self._closing = False
        self._start()

    @property
    def snapshot(self) -> Snapshot:
        return self.report.snapshot

    @property
    def recording(self) -> Path | None:
        return self._recorder.path if self._recorder else None

    def send(self, *requests: Request) -> None:
        """The requests take effect together, at one instant."""
        with self._sending:
            for request in requests:
                if isinstance(request, c.UseInstrument):
                    self.instrument = request.instrument
            self._host.send([replace(r, bank=self.bank) if isinstance(r, UseOutput) else r for r in requests])
            self._sent += 1

    def sync(self, timeout_s: float = _PATIENCE_S) -> Snapshot:
        """Wait until the snapshot shows all that has been sent."""
        sent = self._sent
        self.wait_for(lambda: self.report.done >= sent, timeout_s)
        return self.snapshot

    def wait_for(self, condition: Callable[[], bool], timeout_s: float | None = None) -> bool:
        """Wait until a condition holds, the engine ends or the time is up, and say whether it holds."""
        with self._news:
            self._news.wait_for(lambda: condition() or self._ended, timeout_s)
            return condition()

    def is_over(self) -> bool:
        """Whether the music has ended or been stopped, with no take that will start it again."""
        return self.snapshot.state in AT_REST and not (self.snapshot.cued or self.report.fault)

    def use_output(self, name: str, *, append: bool = False) -> None:
        """Move to another output. Raises OutputError, and then the old one is kept."""
        self.send(UseOutput(name, append))
        self.sync()
        if problem := self.death or self.report.refusal:
            raise OutputError(problem)

    def load(self, piece: Piece) -> None:
        """Change piece, keeping the settings. A recording ends with its piece."""
        self._end_recording()
        if self.piece.notes:  # silence first, since a long piece takes a while to arrive
            self.send(c.Stop())
            self.sync()
        self.piece = completed(piece)
        self.heard.clear()
        self.styling = tuple(command for command in self.styling if isinstance(command, c.UseStyle))
        self.send(c.Load(self.piece))

    def record(self, path: Path) -> None:
        """Save every move from now on, or from when the music starts. Raises SettingsError."""
        self._end_recording()
        self.sync()
        with self._news:
            self._recorder = Recorder(path, self.piece)
        self.send(c.Record())

    def stop_recording(self) -> None:
        """Raises OutputError, as `check_recording`."""
        self._end_recording()
        self.check_recording()

    def check_recording(self) -> None:
        """Raise OutputError, once, if a take lacks moves. A take that the disk still refuses ends here."""
        with self._news:
            if self._recorder:
                self._recorder.add([])
            behind = self._recorder and self._recorder.fault
        if behind:
            self._end_recording()
        losses, self._losses = self._losses, []
        if losses:
            raise OutputError("; ".join(losses))

    def save_performance(self, path: Path, progress: Callable[[float], None] | None = None) -> None:
        """Write what was last played as a .mid, .csv or audio file, by playing its journal again."""
        from sequencer.rendering.performance import perform, write_performance

        self.sync()
        with self._news:
            now_ms = self.snapshot.time_ms if self.snapshot.state in UNDER_WAY else None
            piece, take = self._run_log.piece, self._run_log.take(now_ms)
        if piece is None:
            raise SettingsError("nothing has been played yet")
        instrument = self.instrument
        if path.suffix.lower() in AUDIO_SUFFIXES:
            instrument, take = load_instrument("built-in"), take.without_instrument()
        write_performance(perform(piece, instrument, take=take), path, self.bank, progress)

    def revive(self) -> None:
        """Start a new engine where the dead one left off, not yet playing. Raises OutputError."""
        last, chosen = self.report, [c.UsePad(self.pad), *self.styling]
        self._end_recording()
        with self._sending:
            self._host.join()
            self.report, self.death = Report(snapshot=last.snapshot, done=0, output=last.output), None
            self._start()
        self.send(c.Load(self.piece), *chosen, *last.snapshot.restoring())
        self.use_output(last.output, append=True)

    def close(self) -> None:
        """Silence the output and end the engine. Then `check_recording` tells whether the takes are whole."""
        if self._closing:
            return
        self._closing = True
        self.send(Quit())
        self._host.join()
        self._end_recording()
        self._run_log.close()

    def _end_recording(self) -> None:
        if self._recorder:
            self.sync()
            with self._news:
                recorder, self._recorder, snapshot = self._recorder, None, self.snapshot
            try:
                if recorder:
                    recorder.close(None if snapshot.state in AT_REST else snapshot.time_ms)
            except OutputError as fault:
                self._losses.append(str(fault))
                self.notices.append(str(fault))

    def _start(self) -> None:
        self._sent, self._ended = 0, False
        self._host: Host = (
            ProcessHost(self.instrument, self._receive, self._when_orphaned)
            if self._own_process
            else ThreadHost(self.instrument, self._receive)
        )

    def _receive(self, report: Report | None) -> None:
        if report is None and not self._closing:
            self._silence_after_death()
        with self._news:
            if report is None:
                self._ended = True
            else:
                self.report = report
                self.heard += report.heard
                self.notices += report.notices
                self._keep_journal(report)
            self._news.notify_all()

    def _keep_journal(self, report: Report) -> None:
        for time_ms, entry in report.journal:
            if isinstance(entry, c.UsePad):
                self.pad = entry.pad
            elif isinstance(entry, c.SoloNote):
                self.solo.append((time_ms, entry))
            elif isinstance(entry, c.UseStyle | c.UseMap):
                self.styling = (*(old for old in self.styling if type(old) is not type(entry)), entry)
        ending = [(report.snapshot.time_ms, c.Stop())] * (report.snapshot.state == "ended")
        self._run_log.add([*report.journal, *ending], self.piece)
        if recorder := self._recorder:
            before = recorder.fault
            recorder.add(report.journal)
            if recorder.fault and not before:
                self.notices.append(f"{recorder.path}: {recorder.fault}; make room before the take ends")
            elif before and not recorder.fault:
                self.notices.append(f"{recorder.path} is being written again, and no move was lost")

    def _silence_after_death(self) -> None:
        crash, output = self.report.crash, self.report.output
        with self._news:
            self._run_log.add([(self.snapshot.time_ms, c.Stop())], self.piece)
        outcome = "the output was silenced"
        if not crash and output not in (NONE, SYNTH, VIRTUAL):
            channels = (
                {self.instrument.channel}
                if self.instrument.channel
                else {t.channel for t in self.piece.tracks}
            )
            try:
                rescue(output, channels | ({DRUM_CHANNEL} if self.snapshot.rehearsal.metronome else set()))
            except OutputError as fault:
                outcome = f"the output could not be silenced: {fault}"
        elif not crash and output == VIRTUAL:
            outcome = "its virtual port went with it, so silence the instrument by hand"
        last_line = crash and crash.strip().splitlines()[-1]
        cause = f"the engine failed ({last_line})" if crash else "the engine's process has died"
        self.death = f"{cause}; {outcome}"
