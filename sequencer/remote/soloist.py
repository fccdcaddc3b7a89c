"""A live soloist: their MIDI input, the review of each run-through, and the file of their timing."""

import threading
from dataclasses import replace
from pathlib import Path

from pdmfile.errors import PdmError
from sequencer.events import AT_REST
from sequencer.following.part import Part
from sequencer.following.review import Review, review
from sequencer.following.timing import learnt, read_timing, write_timing
from sequencer.instruments.instrument import Instrument
from sequencer.live.reports import Heard
from sequencer.live.session import Session
from sequencer.outputs.midi_input import MidiInput
from sequencer.outputs.midi_system import same_device
from sequencer.solo import Accompany, SoloNote, solo_note
from sequencer.takes.take import fingerprint
from sequencer.timeline import Timeline

_DISKLAVIER_DELAY_MS = 400.0  # or more


class Soloist:
    """Accompanies a part of the session's piece until `finish`. Any thread may call.

    With no port, the notes are sent to the session by someone else. Raises SettingsError or OutputError.
    """

    def __init__(
        self, session: Session, mode: Accompany, port: str | None, timing: Path | None = None
    ) -> None:
        self._session, self._timing_path = session, timing
        self._part = Part(Timeline(session.piece), mode.part or "")
        self._mark = fingerprint(session.piece)
        self._mode = replace(mode, timing=read_timing(timing, self._mark)) if timing else mode
        self._held: set[int] = set()
        self._reviewing = threading.Lock()
        self._advised: Instrument | None = None
        self._input: MidiInput | None = None
        if port is not None:
            self._input = MidiInput(port, self._receive, self._tell)
        session.solo.clear()
        session.send(self._mode)

    @property
    def port_name(self) -> str | None:
        return self._input.name if self._input else None

    def poll(self) -> bool:
        """Give any advice as a notice, and say whether a run-through has ended, for `review`. It is quick."""
        session = self._session
        if session.instrument is not self._advised:
            self._advised = session.instrument
            session.notices.extend(delay_advice(session.instrument, self._mode))
        return session.snapshot.state in AT_REST and any(note.velocity for _, note in list(session.solo))

    def review(self) -> Review | None:
        """Look back over the notes since the last review, if any, and learn their timing if asked to."""
        with self._reviewing:
            session, solo = self._session, self._session.solo
            notes = [solo.popleft() for _ in range(len(solo))]
            now = session.snapshot
            struck = [
                (time_ms, note.pitch - now.rehearsal.transpose) for time_ms, note in notes if note.velocity
            ]
            if not struck:
                return None
            found = review(self._part, struck, self._mode.timing.pace / now.tempo)
            if self._timing_path and not self._mode.practice and found.fits:
                self._learn(self._timing_path, found)
            return found

    def finish(self) -> Review | None:
        """Stop listening, let Agogic play every part again, and review what is left."""
        if self._input:
            self._input.close()
        self._let_go()
        if self._session.sync().accompanying:
            self._session.send(Accompany())
        self._mode = replace(self._mode, part=None)
        return self.review()

    def _learn(self, path: Path, found: Review) -> None:
        session, timing = self._session, learnt(self._mode.timing, self._part, found.steps)
        if timing is self._mode.timing:
            return
        self._mode = replace(self._mode, timing=timing)
        if self._mode.part and session.snapshot.accompanying and session.snapshot.state in AT_REST:
            session.send(self._mode)
        try:
            write_timing(path, timing, self._part.timeline.piece.name, self._mark)
        except PdmError as fault:
            session.notices.append(f"Your timing was not saved: {fault}")

    def _receive(self, data: bytes, _: float) -> None:
        if (note := solo_note(data)) and self._input:
            (self._held.add if note.velocity else self._held.discard)(note.pitch)
            shared = same_device(self._input.name, self._session.report.output)
            self._session.send(Heard(note, data, shared) if note.velocity else note)

    def _tell(self, news: str) -> None:
        self._let_go()
        self._session.notices.append(f"The soloist's input {news}")

    def _let_go(self) -> None:
        held, self._held = self._held, set()
        if held:
            self._session.send(*(SoloNote(pitch, 0) for pitch in sorted(held)))


def delay_advice(instrument: Instrument, mode: Accompany) -> list[str]:
    latency_ms = instrument.latency_ms if mode.latency_ms is None else mode.latency_ms
    if min(latency_ms, instrument.latency_ms) < _DISKLAVIER_DELAY_MS:
        return []
    name = instrument.name if instrument.name.startswith("disklavier") else "disklavier"
    return [
        f"With the piano's {latency_ms:g} ms delay on, every note is a guess. Turn the delay off in its "
        f"MIDI settings (MIDI IN Delay, or Delay In), and use --instrument {name}-realtime"
    ]
