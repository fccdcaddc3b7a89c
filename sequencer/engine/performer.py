"""The hands and feet: chords, pedal and clicks go into the delay queue, each with its own delay."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from operator import add

from pdmfile.piece import DRUM_CHANNEL, Midi, Note, Pedal, Piece
from sequencer.engine.tuner import Tuner
from sequencer.events import Message, Played
from sequencer.expression.shaping import Shape, Shaper
from sequencer.expression.styling import Styling
from sequencer.expression.swell import Swell
from sequencer.expression.weights import Weights
from sequencer.guard.guard import Guard
from sequencer.guard.key_guard import MIN_SOUND_MS, Hold, Stroke
from sequencer.instruments.instrument import Instrument
from sequencer.midi import PEDAL_DOWN, SOFT
from sequencer.timeline.controls import is_used

_MIDDLE_C = 60
_WOOD_BLOCKS = {True: 76, False: 77}
_TOP_KEYS = {True: 108, False: 103}  # for an instrument without drums
_CLICK_LEVELS_DB = {True: 8.0, False: 3.0}
_CLICK_MS = 40.0
_ANCHOR_ROOM = 1.5  # times an ordinary note's travel


@dataclass(slots=True)
class Sounding:
    played: Played
    hold: Hold | None
    release_ms: float  # a position in the score
    lag_ms: float  # from its place in the score to its onset, which its release waits too


class Performer:
    def __init__(self, piece: Piece, guard: Guard, styling: Styling) -> None:
        self.guard = guard
        self.shaper = Shaper(piece, styling)
        self.swell = Swell(piece)
        self.tuner = Tuner(piece)
        self.played: deque[Played] = deque()  # for the owner to drain
        self.baton: str | None = None  # in place of the rehearsal's, while a soloist leads
        self.gain_db = 0.0  # likewise, to match their loudness
        self._piece = piece
        self._earliest_track_ms = min([0.0, *(track.delay_ms for track in piece.tracks)])
        pitched = [
            n.level_db + piece.tracks[n.voice or 0].volume_db
            for n in piece.notes
            if n.channel != DRUM_CHANNEL
        ]
        self._mean_level_db = sum(pitched) / max(1, len(pitched))
        self._recent: deque[Sounding] = deque()  # from the oldest that has not left the queue
        self._anchor_ms = 0.0
        self.lags_ms = (0.0, 0.0)  # the last chord's shortest and longest

    @property
    def instrument(self) -> Instrument:
        return self.guard.instrument

    def forget(self) -> None:
        self.swell.forget()
        self._anchor_ms, self.lags_ms = 0.0, (0.0, 0.0)
        self.guard.keys.shift_ms = self.instrument.lookahead_ms

    def usual_lag_ms(self, weights: Weights) -> float:
        """From the engine's beat to the sound of an ordinary note."""
        if self._baton(weights) == "strict":
            return self.instrument.latency_ms
        travel_ms = self._usual_travel_ms(weights) if self._baton(weights) == "off" else 0.0
        return self.instrument.latency_ms + self.instrument.lookahead_ms + travel_ms

    def play(self, indices: Sequence[int], now_ms: float, weights: Weights, tempo: float) -> list[Sounding]:
        rehearsal, prompt = weights.rehearsal, self._baton(weights) == "strict"
        notes = [self._piece.notes[index] for index in indices]
        shapes = [self.shaper.shape(index, weights, tempo, self.instrument) for index in indices]
        for shape in shapes:
            shape.level_db += self.gain_db
        pitches = [_transposed(note, rehearsal.transpose) for note in notes]
        delays_ms = self._delays_ms(notes, pitches, shapes, weights)
        heard = [at for at, note in enumerate(notes) if rehearsal.sounds(note)]
        lags_ms = [delays_ms[at] + shapes[at].error_ms for at in heard]
        if not heard:
            return []
        spared_ms = 0.0 if self._baton(weights) == "off" else min(lags_ms)  # a led chord starts on its beat
        # Notes that an early tap has hurried into this chord wait no longer.
        swings_ms = [shapes[at].swing_ms * (notes[at].time_ms == notes[-1].time_ms) for at in heard]
        first_ms, lags_ms = min(lags_ms), list(map(add, lags_ms, swings_ms))
        self.lags_ms = first_ms - spared_ms, max(lags_ms) - spared_ms
        levels = [(notes[at], shapes[at].level_db) for at in heard]
        lifts_db = self.swell.begin(levels, weights, self.instrument, self.guard.programs)
        chord, strokes = [], []
        for at, lag_ms, swing_ms in zip(heard, lags_ms, swings_ms, strict=True):
            note, shape, onset_ms = notes[at], shapes[at], now_ms + (lag_ms - spared_ms)
            velocity = self.instrument.velocity(shape.level_db + lifts_db.get(note.channel, 0.0))
            delay_ms = max(0.0, delays_ms[at] - spared_ms)
            played = Played(indices[at], pitches[at], onset_ms, math.inf, shape.level_db, velocity, delay_ms)
            played.swing_ms = swing_ms
            chord.append(Sounding(played, None, shape.release_ms, lag_ms - spared_ms))
            strokes.append(Stroke(note.channel, pitches[at], velocity, onset_ms, note.melody, note.voice))
        for sounding, hold in zip(chord, self.guard.keys.strike(strokes, prompt=prompt), strict=True):
            sounding.hold = hold
            sounding.played.heard_ms = (
                sounding.played.onset_ms + self.guard.keys.shift_ms + self.instrument.latency_ms
            )
        self.tuner.strike([(s.played, s.hold) for s in chord], self.guard, weights)
        self.guard.prepare(
            [(s.hold.press, shapes[at].sampling) for at, s in zip(heard, chord, strict=True) if s.hold]
        )
        while self._recent and not _is_queued(self._recent[0]):
            self._recent.popleft()
        self._recent += chord
        self.played += (sounding.played for sounding in chord)
        return chord

    def release(self, sounding: Sounding, now_ms: float) -> None:
        played = sounding.played
        played.offset_ms = max(now_ms + sounding.lag_ms, played.onset_ms + MIN_SOUND_MS)
        if sounding.hold:
            self.guard.keys.release(sounding.hold, played.offset_ms)

    def control(self, control: Pedal | Midi, now_ms: float, weights: Weights) -> None:
        """Controllers go ahead of their chord. The pedal follows it, so that a change leaves no hole."""
        if isinstance(control, Midi):
            self.guard.control(control.data, self.before_chord_ms(now_ms))
        elif is_used(control, weights.pedal, weights.wetness):
            self.pedal(control, self.before_chord_ms(now_ms) if control.soft else self.after_chord_ms(now_ms))

    def pedal(self, pedal: Pedal, time_ms: float) -> None:
        """Our own half pedal and soft pedal go only to an instrument that has them."""
        instrument = self.instrument
        if not pedal.soft:
            exact = not pedal.automatic or instrument.half_pedal or instrument.half_pedal_channel
            self.guard.pedal(
                pedal.channel, pedal.value if exact else 127 * (pedal.value >= PEDAL_DOWN), time_ms
            )
        elif instrument.soft_pedal:
            self.guard.control(bytes((0xAF + pedal.channel, SOFT, pedal.value)), time_ms)

    def follow_swell(self, now_ms: float, position_ms: float, weights: Weights) -> None:
        for data in self.swell.follow(position_ms, weights, self.guard.expression):
            self.guard.control(data, self.before_chord_ms(now_ms))

    def before_chord_ms(self, now_ms: float) -> float:
        return now_ms + self.guard.keys.shift_ms + self.lags_ms[0]

    def after_chord_ms(self, now_ms: float) -> float:
        return now_ms + self.guard.keys.shift_ms + self.lags_ms[1]

    def click(self, now_ms: float, first: bool, weights: Weights, *, with_chord: bool) -> None:
        drum = self.instrument.percussion
        channel, pitch = (DRUM_CHANNEL, _WOOD_BLOCKS[first]) if drum else (1, _TOP_KEYS[first])
        prompt = self._baton(weights) == "strict"
        on_time = with_chord or self._baton(weights) != "off"
        time_ms = now_ms + (self.lags_ms[0] if on_time else self._usual_travel_ms(weights))
        stroke = Stroke(channel, pitch, self.instrument.velocity(_CLICK_LEVELS_DB[first]), time_ms)
        for hold in filter(None, self.guard.keys.strike([stroke], prompt=prompt)):
            self.guard.keys.release(hold, time_ms + _CLICK_MS)

    def silence(
        self, now_ms: float, held: Sequence[Sounding], everywhere: bool
    ) -> tuple[list[Message], float | None]:
        """Stop all sound. Also return the position of the first note that was queued but never sent."""
        unsent = [sounding.played for sounding in self._recent if _is_queued(sounding)]
        for played in unsent:
            played.cancelled = True
        for played in (sounding.played for sounding in (*held, *self._recent)):
            played.offset_ms = min(played.offset_ms, max(now_ms, played.onset_ms))
        self._recent.clear()
        messages = self.guard.silence(now_ms, everywhere=everywhere)
        return messages, self._piece.notes[unsent[0].index].time_ms if unsent else None

    def _baton(self, weights: Weights) -> str:
        return self.baton or weights.rehearsal.baton

    def _usual_travel_ms(self, weights: Weights) -> float:
        goebl = weights.options["hammer"] == "goebl"
        return self.instrument.hammer.delay_ms(_MIDDLE_C, 0.0, weights.values["lead"], goebl=goebl)

    def _delays_ms(
        self, notes: list[Note], pitches: list[int], shapes: list[Shape], weights: Weights
    ) -> list[float]:
        lead, goebl = weights.values["lead"], weights.options["hammer"] == "goebl"
        travels_ms = [  # drums have no hammer, and keep steadily in the middle of the band
            self.instrument.hammer.delay_ms(
                _MIDDLE_C, self._mean_level_db + weights.values["level"], lead, goebl=goebl
            )
            if note.channel == DRUM_CHANNEL
            else self.instrument.hammer.delay_ms(
                pitch, shape.level_db, lead, struck=shape.struck, goebl=goebl
            )
            for note, pitch, shape in zip(notes, pitches, shapes, strict=True)
        ]
        if weights.options["anchor"] == "on" and lead:
            # The melody gets one steady delay, long enough for notes that must sound before it.
            melody_ms = [travel_ms for note, travel_ms in zip(notes, travels_ms, strict=True) if note.melody]
            if melody_ms:
                self._anchor_ms = _ANCHOR_ROOM * self._usual_travel_ms(weights) - melody_ms[0]
            shift_ms = max(self._anchor_ms, -min(travels_ms))
            travels_ms = [travel_ms + shift_ms for travel_ms in travels_ms]
        return [
            travel_ms + self._piece.tracks[note.voice or 0].delay_ms - self._earliest_track_ms
            for note, travel_ms in zip(notes, travels_ms, strict=True)
        ]


def _is_queued(sounding: Sounding) -> bool:
    return sounding.hold is not None and sounding.hold.press.state == "queued"


def _transposed(note: Note, semitones: int) -> int:
    pitch = note.pitch + (semitones if note.channel != DRUM_CHANNEL else 0)
    return pitch % 12 if pitch < 0 else pitch - 12 * max(0, math.ceil((pitch - 127) / 12))
