"""What a soloist asks of the transport: when to reach each place, where to wait, and when to let go."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from typing import NamedTuple

from sequencer.expression.weights import Weights
from sequencer.following.count import Count
from sequencer.following.forecast import Forecast
from sequencer.following.loudness import Loudness
from sequencer.following.matcher import Guess, Matcher
from sequencer.following.part import Part
from sequencer.following.practice import Practice
from sequencer.timeline import SNAP_MS

TIGHT_LAG_MS = 40.0  # an output this prompt waits for each shared note; a later one must forecast it
_PATIENCE_MS, _PATIENCE_SHARE, _LINGERING = 200.0, 0.5, 2.0  # for a note that may have been dropped
_BLIND_MS = 300.0  # we play on this far past a note that has not come
_ENTRY_REST_MS = 1500.0
_EARLY_ENTRY_MS = 2500.0  # one note this far ahead of its time is no entry
_BREATH_MS, _LET_GO_MS, _LONGEST_HOLD_MS = 150.0, 600.0, 20_000.0
_SLIP_CHORDS, _SKIP_CHORDS = 2, 5  # further back or on than these is a jump


class Arrival(NamedTuple):
    position_ms: float
    is_jump: bool


class Follower:
    def __init__(
        self, part: Part, weights: Weights, learnt: Mapping[int, tuple[float, float]], *, practice: bool
    ) -> None:
        self.part = part
        self.lag_ms = 0.0  # from the transport's step to the sound
        self.gate_ms = 0.0  # the position that the music may not pass yet
        self._weights = weights
        self._matcher = Matcher(part)
        self._practice = Practice(part) if practice else None
        self._forecast = Forecast(part, weights, learnt)
        self._range = 0, len(part.chords)
        self.begin(0.0, 0.0, 1.0)

    @property
    def pace(self) -> float:
        return self._forecast.pace

    @property
    def gain_db(self) -> float:
        return self._loudness.gain_db

    @property
    def let_go_ms(self) -> float:
        """When a chord that waits for the soloist is given up: soon after they have lifted their own."""
        return self._heard_ms + _LONGEST_HOLD_MS if self._held else self._lifted_ms + _LET_GO_MS

    def begin(self, now_ms: float, position_ms: float, pace: float) -> None:
        """Forget all that was heard, and expect the soloist's first note from a position on."""
        self._chord = self.part.at(position_ms - SNAP_MS)  # the last that was heard
        self._guess: Guess | None = None
        self._passed: Guess | None = None  # the last before a loop turned
        self._held: set[int] = set()  # their keys of that chord, and any still down from before
        self._heard_ms = self._lifted_ms = now_ms
        self._loudness, self._count = Loudness(), Count(self.part.timeline.grid)
        self._matcher.begin(self._chord + 1, pace)
        if self._practice:
            self._practice.expect(self._chord + 1)
        self._forecast.begin(pace)
        self.go_on(position_ms, now_ms + self.lag_ms)

    def go_on(self, position_ms: float, time_ms: float) -> None:
        """Let a position sound at a time, and carry on from there."""
        self._from_ms, self._from_time_ms = position_ms, time_ms
        self._forecast.anchor(position_ms, time_ms)
        self._plan()

    def keep_to(self, range_ms: tuple[float, float] | None, *, loops: bool) -> None:
        start_ms, end_ms = range_ms or (0.0, math.inf)
        self._range = first, end = self.part.at(start_ms - SNAP_MS) + 1, self.part.at(end_ms - SNAP_MS) + 1
        self._matcher.loop = (first, end - 1) if loops and first < end else None
        self._plan()

    def turn(self, now_ms: float, start_ms: float) -> None:
        """A loop has gone back to its start. On a late output, the soloist is still in the last pass."""
        self._passed, self._chord = self._guess, self._range[0] - 1
        self._guess = self._guess if self._guess and self._guess.onset_ms > self._from_time_ms - 1 else None
        if self._practice:
            self._practice.expect(self._range[0])
        self.go_on(start_ms, now_ms + self.lag_ms)

    def use_weights(self, weights: Weights, position_ms: float) -> None:
        """The tempo setting acts only where the soloist is not setting the pace."""
        factor, self._weights = self._weights.tempo / weights.tempo, weights
        self._forecast.use_weights(weights, position_ms)
        if factor != 1 and self._is_alone:
            self._forecast.scale(factor, position_ms)
        self._plan()

    def count(self, now_ms: float, key: int | None, position_ms: float) -> None:
        """Take a beat for the pace of an introduction or interlude. One not yet begun waits for more."""
        pace, start_ms = self._count.beat(now_ms, key, position_ms)
        if pace and self._is_alone:
            self._forecast.scale(pace / self.pace, position_ms)
        if pace and not self._guess:  # the count's notes were no wrong ones
            self._matcher.begin(self._chord + 1, pace)
        if self.is_counting(now_ms):
            self.go_on(self._from_ms, start_ms)
        self._plan()

    def press(self, now_ms: float, pitch: int, level_db: float) -> Arrival | None:
        """Take a solo note, and say where it has taken the soloist, if anywhere."""
        guess = self._matcher.hear(now_ms, pitch)
        if (
            guess
            and guess.kind == "right"
            and (index := self.part.chords[guess.chord].notes.get(pitch)) is not None
        ):
            self._loudness.hear(now_ms, level_db - self._expected_db(index))
        if guess and guess.kind != "extra":
            self._held.add(pitch)
            self._heard_ms = now_ms
        if self._practice:
            guess = self._practice.hear(now_ms, pitch, guess)
        if not guess or not self._is_news(guess):
            return None
        last, step, chord = self._guess, guess.chord - self._chord, self.part.chords[guess.chord]
        is_jump = not -_SLIP_CHORDS <= step <= _SKIP_CHORDS or bool(
            last and step <= 0 and guess.notes < last.notes
        )
        self._guess, self._passed, self._chord = guess, None, guess.chord
        goes_on = last and step > 0 and not is_jump and self._from_time_ms == last.onset_ms
        if (
            last
            and goes_on
            and not (self._is_entry or chord.is_grace or self.part.chords[last.chord].is_grace)
        ):
            self._forecast.observe(guess.chord, guess.onset_ms)
            self._from_ms, self._from_time_ms = chord.position_ms, guess.onset_ms
            self._plan()
        else:
            self.go_on(chord.position_ms, guess.onset_ms)
        return Arrival(chord.position_ms, is_jump)

    def lift(self, now_ms: float, pitch: int, position_ms: float) -> None:
        if pitch not in self._held:
            return
        self._held.remove(pitch)
        self._lifted_ms = now_ms
        if not self._held:
            self.give_up_hold(now_ms, position_ms)

    def give_up_hold(self, now_ms: float, position_ms: float) -> None:
        """The soloist no longer holds anything. If a fermata was waiting for that, go on after a breath."""
        self._held.clear()
        gate_ms = self.gate_ms
        self._plan()
        if position_ms >= gate_ms and self.gate_ms > gate_ms:
            self.go_on(gate_ms, now_ms + max(_BREATH_MS, self.lag_ms))

    def is_counting(self, now_ms: float) -> bool:
        """Whether an introduction has yet to begin."""
        has_introduction = self._from_ms < self._awaited_ms - SNAP_MS
        return has_introduction and not self._guess and now_ms <= self._from_time_ms - self.lag_ms + 1e-6

    def has_passed(self, position_ms: float) -> bool:
        return position_ms < self._from_ms - SNAP_MS or self.lag_ms > TIGHT_LAG_MS

    def forecast_ms(self, position_ms: float) -> float:
        """When the transport should pass a position, for it to sound with a soloist who is on time."""
        return self._forecast.time_ms(position_ms) - self.lag_ms

    def due_ms(self, position_ms: float) -> float:
        """When to pass it if no more is heard, which past the next solo note means that they are late."""
        due_ms = self.forecast_ms(position_ms)
        if position_ms < self._awaited_ms - SNAP_MS or position_ms >= self.gate_ms:
            return due_ms
        if self.lag_ms <= TIGHT_LAG_MS:
            return max(due_ms, self._expected_ms + self._patience_ms)
        return due_ms + min(self._patience_ms, max(0.0, due_ms - self._expected_ms))

    def _is_news(self, guess: Guess) -> bool:
        last, passed = self._passed or self._guess, self._passed
        if guess.onset_ms == -math.inf or not self._range[0] <= guess.chord < self._range[1]:
            return False
        if last and (guess.chord, guess.onset_ms) == (last.chord, last.onset_ms):
            return False
        if passed and guess.chord > passed.chord:
            return False
        position_ms = self.part.positions_ms[guess.chord]
        is_first = self._is_entry and self._chord < guess.chord and position_ms <= self._awaited_ms
        return not (
            is_first
            and not self._practice
            and self._forecast.time_ms(position_ms) > guess.onset_ms + _EARLY_ENTRY_MS
        )

    def _expected_db(self, index: int) -> float:
        """Without the level and balance settings, which would otherwise be cancelled."""
        weights, note = self._weights, self.part.timeline.piece.notes[index]
        return weights.level_db(note) - weights.values["level"] - weights.rehearsal.level_db(note)

    def _plan(self) -> None:
        chords, forecast = self.part.chords, self._forecast
        ahead = (at for at in range(self._chord + 1, self._range[1]) if not chords[at].is_grace)
        holds = self.part.timeline.holds
        hold = bisect_right(holds, self._from_ms + SNAP_MS, key=lambda hold: hold[1])
        fermata_ms = holds[hold][1] if hold < len(holds) else math.inf

        def is_entry(at: int) -> bool:
            return (
                chords[at].rest_ms * self.pace > _ENTRY_REST_MS
                or fermata_ms <= chords[at].position_ms + SNAP_MS
            )

        awaited = next(ahead, None)
        self._awaited_ms = self.gate_ms = math.inf if awaited is None else chords[awaited].position_ms
        self._is_entry = self._is_alone = awaited is None or not self._guess or is_entry(awaited)
        if not (self._is_entry or self._practice):
            self._expected_ms = forecast.time_ms(self._awaited_ms)
            self._patience_ms = _PATIENCE_MS + _PATIENCE_SHARE * (self._expected_ms - self._from_time_ms)
            self._patience_ms *= _LINGERING if self._held else 1.0
            blind_ms = self._expected_ms + _BLIND_MS + self.lag_ms
            far = (at for at in ahead if is_entry(at) or forecast.time_ms(chords[at].position_ms) > blind_ms)
            self.gate_ms = next((chords[at].position_ms for at in far), math.inf)
        if self._held and self._guess and chords[self._guess.chord].end_ms >= fermata_ms - SNAP_MS:
            self.gate_ms = min(self.gate_ms, fermata_ms)
