"""Which chord of the part each solo note is: a beam search over a hidden Markov model with jumps.

The model is after Nakamura and colleagues. A score is the log of the odds against a player who is nowhere
in the piece. That player has a score too, and every jump goes by way of it.
"""

import math
from collections import deque
from collections.abc import Iterator
from typing import Literal, NamedTuple

from sequencer.following.part import Part
from sequencer.following.search import LONGEST_RUN, Search, nearest

_RIGHT, _ORNAMENT, _LATE = 2.4, 0.8, 0.3  # a note's score
_SLIP, _BRUSHED, _WRONG, _EXTRA = -1.2, -1.5, -3.2, -3.0  # the first two are beside a right key
_SKIPPED_CHORD, _SKIPPED_GRACE, _SKIPPED_NOTE, _OTHER_WAY = 2.6, 0.6, 1.0, 1.0  # costs
_LEAVING, _LEAVING_AFTER_LONG_NOTE, _LEAVING_AFTER_PAUSE = 10.0, 5.0, 1.5
_JOINING_AT_BAR, _JOINING_IN_BAR, _FAR, _RUN_NOTE = 2.0, 5.0, 1.5, 2.0
_DOUBT_PER_NOTE, _MOST_DOUBT = 0.4, 12.0  # the longer a player is nowhere, the more it takes to join them
_LEAD, _SURE_NOTES = 1.0, 4  # a new place must be this far ahead of the next best, or have this many notes
_PAUSE_MS, _LATE_MS = 1000.0, 200.0
_JITTER_MS, _GAP_SPREAD, _CHORD_SPREAD = 40.0, 0.25, 0.4
_PACE_GAIN = 0.25
_LATEST, _EARLY = -2.0, 0.6  # the least score of a late chord, and a further cost of an early one
FURTHEST_SKIP, _NEAR_CHORDS = 4, 5
_BEAM, _BEAM_DEPTH, _NEAR_BARS = 14, 11.0, 8

Kind = Literal["right", "ornament", "wrong", "extra"]


class Guess(NamedTuple):
    """One account of the notes so far, which ends at a chord."""

    score: float
    chord: int
    left: int  # its pitches that are still to come
    left_before: int  # and those of the chord before
    onset_ms: float
    pace: float  # real ms for each nominal one
    kind: Kind  # of the last note
    notes: int  # since it joined the piece
    before: "Guess | None" = None  # as it was a note ago, if the matcher keeps that


class Matcher:
    def __init__(self, part: Part, *, keeps_history: bool = False) -> None:
        self._part, self._search, self._keeps_history = part, Search(part), keeps_history
        self.loop: tuple[int, int] | None = None  # its first and last chord
        self.begin(0, 1.0)

    def begin(self, chord: int, pace: float) -> None:
        """Expect the soloist at a chord, whenever they come."""
        self._first = self._place = chord
        self._guesses = [Guess(0.0, chord - 1, 0, 0, -math.inf, pace, "right", _SURE_NOTES)]
        self._followed = self._guesses[0]
        self._nowhere = deque([-_LEAVING_AFTER_PAUSE], maxlen=LONGEST_RUN)  # before each of the last notes
        self._doubt, self._heard_ms = 0.0, -math.inf
        self._search.forget()

    def hear(self, time_ms: float, pitch: int) -> Guess | None:
        """Take a note, and return the best account of it, or None if the place is not known."""
        gap_ms, self._heard_ms = time_ms - self._heard_ms, time_ms
        top = self._guesses[0]
        paused = gap_ms > _PAUSE_MS + 1.3 * self._expected_ms(top, top.chord + 1)
        leaving = _LEAVING_AFTER_LONG_NOTE if gap_ms > _PAUSE_MS else _LEAVING
        nowhere = max(self._nowhere[-1], top.score - (_LEAVING_AFTER_PAUSE if paused else leaving))
        self._nowhere.append(nowhere)
        if paused:
            self._doubt /= 2
            self._search.forget()
        self._search.hear(pitch, gap_ms)
        found: dict[tuple[int, int], Guess] = {}
        for guess in self._guesses:
            for following in self._moves(guess, time_ms, pitch, top.score - _BEAM_DEPTH):
                _keep_best(found, following)
        best = max(guess.score for guess in found.values())
        for guess in self._jumps(time_ms, pitch, best - _BEAM_DEPTH / 2):
            _keep_best(found, guess)
        ranked = sorted(found.values(), key=lambda guess: -guess.score)[: _BEAM * (1 + paused)]
        self._guesses = [guess for guess in ranked if guess.score > ranked[0].score - _BEAM_DEPTH]
        return self._chosen(nowhere)

    def _chosen(self, nowhere: float) -> Guess | None:
        best = self._guesses[0]
        if best.score < nowhere:
            self._doubt = min(_MOST_DOUBT, self._doubt + _DOUBT_PER_NOTE)
            return None
        self._doubt *= 0.95
        staying = next((g for g in self._guesses if _is_near(g, self._followed)), None)
        if staying and staying.score > max(nowhere, best.score - _LEAD):
            best = staying
        elif best.notes < _SURE_NOTES:
            rival = next((g.score for g in self._guesses if not _is_near(g, best)), -math.inf)
            if best.score < max(rival, nowhere) + _LEAD:
                return None
        self._followed, self._place = best, max(0, best.chord)
        return best

    def _moves(self, guess: Guess, time_ms: float, pitch: int, floor: float) -> Iterator[Guess]:
        """Each way in which a guess can take a note."""
        chords, bit, close = self._part.chords, 1 << pitch, 0b11011 << pitch >> 2
        score, index, left, left_before, onset_ms, pace, _, notes, _ = guess
        gap_ms, before = time_ms - onset_ms, guess if self._keeps_history else None
        here = chords[index] if gap_ms < math.inf else None
        together = _together(gap_ms / 4 if here and here.is_rolled else gap_ms)
        kind: Kind
        if left & bit:
            gain, kind, still, late = _RIGHT + together, "right", left ^ bit, left_before
        elif (
            here
            and here.ornaments & (bit | close)
            and gap_ms < _PAUSE_MS + 2 * self._expected_ms(guess, index + 1)
        ):
            gain, kind, still, late = (
                _ORNAMENT - 1.5 * (not here.ornaments & bit),
                "ornament",
                left,
                left_before,
            )
        elif left_before & bit and gap_ms < _LATE_MS:
            gain, kind, still, late = _LATE, "right", left, left_before ^ bit
        elif left & close and _SLIP + together > _EXTRA:
            gain, kind, still, late = _SLIP + together, "wrong", _without_one(left, close), left_before
        else:
            brushed = here and here.pitches & close and gap_ms < _LATE_MS
            gain, kind, still, late = _BRUSHED if brushed else _EXTRA, "extra", left, left_before
        yield Guess(score + gain, index, still, late, onset_ms, pace, kind, notes + 1, before)
        if not (here and here.is_grace):
            score -= _SKIPPED_NOTE * min(3, left.bit_count())
        for target, cost, from_ms in self._ways(index):
            chord = chords[target]
            if chord.pitches & bit:
                gain, kind, still = _RIGHT, "right", chord.pitches ^ bit
            elif chord.ornaments & bit:
                gain, kind, still = _ORNAMENT, "ornament", chord.pitches
            elif chord.pitches & close:
                gain, kind, still = _SLIP, "wrong", _without_one(chord.pitches, close)
            else:
                gain, kind, still = _WRONG, "wrong", chord.pitches
            if score + gain - cost < floor - 1:
                continue
            new_pace, written_ms = pace, chord.position_ms - from_ms
            if here and written_ms > 0:
                error = math.log((gap_ms + _JITTER_MS) / (written_ms * pace + _JITTER_MS))
                loose = here.is_grace or chord.is_grace
                gain += _on_time(error / 2) - 0.7 if loose else _on_time(error)
                if not loose and kind == "right":
                    new_pace *= math.exp(_PACE_GAIN * max(-0.5, min(0.5, error)))
            yield Guess(score + gain - cost, target, still, left, time_ms, new_pace, kind, notes + 1, before)

    def _ways(self, index: int) -> Iterator[tuple[int, float, float]]:
        """The chords that may come next, each with its cost and the position from which it is timed."""
        chords, cost = self._part.chords, 0.0
        here = chords[max(0, index)]
        for target in range(index + 1, min(index + 1 + FURTHEST_SKIP, len(chords))):
            yield target, cost, here.position_ms
            skipped = chords[target]
            cost += _SKIPPED_GRACE if skipped.is_grace else _SKIPPED_CHORD + (len(skipped.notes) > 1)
        for target in here.other_ways if index >= 0 else ():
            yield target, _OTHER_WAY, chords[target - 1].position_ms
        if self.loop and index == self.loop[1]:
            yield self.loop[0], -_OTHER_WAY, math.inf

    def _jumps(self, time_ms: float, pitch: int, floor: float) -> Iterator[Guess]:
        """Guesses that the last few notes began elsewhere. Of two equal passages, the nearer is likelier."""
        runs, chords, part = self._search.runs, self._part.chords, self._part
        bar = part.timeline.grid.index_at(part.positions_ms[min(self._place, len(chords) - 1)])
        for length in sorted({1, len(runs)}):
            score = self._nowhere[-length] - self._doubt + _RIGHT + _RUN_NOTE * (length - 1)
            if score - _JOINING_AT_BAR < floor:
                continue
            run = runs[length - 1]
            starts = run & self._search.bar_starts if length == 1 else 0
            places = {*nearest(run, self._place, 3), *nearest(starts, self._place, _NEAR_BARS)}
            for index in sorted(places | {at for at in (0, self._first) if run >> at & 1}):
                chord = chords[index]
                bars = abs(part.timeline.grid.index_at(chord.position_ms) - bar) * (
                    index not in (0, self._first)
                )
                cost = _JOINING_AT_BAR if starts >> index & 1 else _JOINING_IN_BAR
                cost += _FAR * math.log1p(bars / _NEAR_BARS)
                if score - cost > floor:
                    left = chord.pitches ^ 1 << pitch
                    yield Guess(score - cost, index, left, 0, time_ms, self._followed.pace, "right", length)

    def _expected_ms(self, guess: Guess, index: int) -> float:
        positions_ms = self._part.positions_ms
        if guess.onset_ms == -math.inf or index >= len(positions_ms):
            return 0.0
        return (positions_ms[index] - positions_ms[guess.chord]) * guess.pace


def _keep_best(found: dict[tuple[int, int], Guess], guess: Guess) -> None:
    other = found.get(key := (guess.chord, guess.left))
    if other is None or guess.score > other.score:
        found[key] = guess


def _is_near(guess: Guess, other: Guess) -> bool:
    return abs(guess.chord - other.chord) <= _NEAR_CHORDS


def _without_one(pitches: int, among: int) -> int:
    both = pitches & among
    return pitches ^ (both & -both)


def _on_time(error: float) -> float:
    """The score of a gap between chords, from the log of its ratio to the expected one. Anyone may pause."""
    score = 1.2 - 1.5 * math.log1p((error / _GAP_SPREAD) ** 2 / 2)
    return max(score, _LATEST) if error > 0 else score - _EARLY * error**2


def _together(gap_ms: float) -> float:
    """The score of a note that comes this long after the first of its chord."""
    return 0.7 - 1.5 * math.log1p((math.log1p(min(gap_ms, 10_000) / _JITTER_MS) / _CHORD_SPREAD) ** 2 / 4)
