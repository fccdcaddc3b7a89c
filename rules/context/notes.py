"""A score's notes as arrays: where each lies in its chord and in its voice."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from pdmfile.piece import DRUM_CHANNEL
from rules.context.arrays import Flags, Floats, Ints, Window, among, flags, floats, in_force
from rules.context.line import Line
from scores.limits import SAME_MS
from scores.model import Score
from scores.segments import Place

MIN_LENGTH_MS = 30.0  # stands in for a grace note's
LIFT_MS = 600.0  # a note longer than this is let go no earlier, in ms, than one of this length
_MAX_HELD_STEPS = 64  # a longer note is forgotten, so that the work stays linear
_KEYBOARDS = range(1, 9)  # General MIDI programs


class Notes:
    """Each array has an entry for each note of the score but the drums'. There must be at least one."""

    def __init__(
        self, score: Score, voices: Sequence[Line], pulse: Line, all_places: Sequence[Place | None]
    ) -> None:
        self.is_pitched = flags(
            place and score.voices[note.voice].channel != DRUM_CHANNEL
            for note, place in zip(score.notes, all_places, strict=True)
        )
        self.written = notes = [score.notes[index] for index in np.flatnonzero(self.is_pitched)]
        self.onset_ms = floats(note.onset_ms for note in notes)
        self.written_ms = floats(note.length_ms for note in notes)
        self.length_ms = np.maximum(self.written_ms, MIN_LENGTH_MS)
        self.lift_share = np.minimum(1.0, LIFT_MS / self.length_ms)
        self.end_ms = self.onset_ms + self.written_ms
        self.pitch = floats(note.pitch for note in notes)
        self.melody = flags(note.melody for note in notes)
        self.voice: Ints = np.fromiter((note.voice for note in notes), np.intp)
        self.nominal_db = floats(note.level_db + score.voices[note.voice].volume_db for note in notes)
        self.lower_staff = flags(voice.staff > 1 for voice in score.voices)[self.voice]
        self.keyboard = flags((v.program or 1) in _KEYBOARDS and not v.sung for v in score.voices)[self.voice]
        self._mark_sets: dict[frozenset[str], int] = {}
        self._mark_set = np.array([self._mark_sets.setdefault(n.marks, len(self._mark_sets)) for n in notes])
        self._windows: dict[float, Window] = {}
        self.ornamented = flags(note.strokes for note in notes)

        steps_ms = np.array(pulse.onsets_ms)
        self.step_count = len(steps_ms)
        self.step = in_force(steps_ms, self.onset_ms)  # the segment of the pulse in which it starts
        self.last_step = np.maximum(self.step, in_force(steps_ms, self.end_ms - 3 * SAME_MS))
        self._place_in_chords()
        self._place_in_voices(voices, all_places)

    def __len__(self) -> int:
        return len(self.written)

    def marked(self, *marks: str) -> Flags:
        found: Flags = flags(not own.isdisjoint(marks) for own in self._mark_sets)[self._mark_set]
        return found

    def step_sum(self, values: Floats | Flags) -> Floats:
        """For each segment of the pulse, the sum over the notes that start in it."""
        return np.bincount(self.step, values, self.step_count).astype(np.float64)

    def step_max(self, values: Floats | Flags, empty: float = 0.0) -> Floats:
        greatest = np.full(self.step_count, -np.inf)
        np.maximum.at(greatest, self.step, values)
        return np.where(np.isfinite(greatest), greatest, empty)

    def nearby(self, values: Floats | Flags, reach_ms: float, only: Flags | None = None) -> Floats:
        """For each note, the mean over the notes round it."""
        if reach_ms not in self._windows:
            self._windows[reach_ms] = Window(self.onset_ms, self.onset_ms, reach_ms, reach_ms)
        return self._windows[reach_ms].mean(values, np.ones(len(self)) if only is None else only)

    def neighbour(self, by: int) -> tuple[Floats, Floats]:
        """The semitones to what is `by` places later in each note's voice (0 to a rest), and its length."""
        other = np.clip((self._last if by > 0 else self._first) + by, *self._bounds)
        return np.nan_to_num(self._tops[other] - self._tops[self._first]), self._spans_ms[other]

    def centred(self, values: Floats | Flags) -> Floats:
        """Take the mean off the melody and off the rest, so that the melody setting alone balances them."""
        centred = values * 1.0
        for role in (self.melody, ~self.melody):
            centred[role] -= centred[role].mean() if role.any() else 0.0
        return centred

    @cached_property
    def bound(self) -> Flags:
        """The notes whose length the page settles: a slur's line, tenuto, ornaments and the last chord."""
        slurred: Flags = self.marked("legato") & self.tops_chord & ~self.repeated
        last: Flags = self.last_step >= self.step[-1]
        return slurred | self.marked("tenuto", "fermata") | self.ornamented | last

    @cached_property
    def liftable(self) -> Floats:
        """How freely each note may be shortened, from 0 to 1."""
        return np.where(self.bound, 0.0, self.lift_share)

    @cached_property
    def usual_length_ms(self) -> Floats:
        return np.exp(self.nearby(np.log(self.length_ms), 2000))

    @cached_property
    def same_key_ms(self) -> tuple[Floats, Floats]:
        """The time since each note's key was last struck, and until it is struck again."""
        order = np.argsort(self.pitch, kind="stable")
        gaps_ms = np.where(np.diff(self.pitch[order]) == 0, np.diff(self.onset_ms[order]), np.inf)
        since_ms, until_ms = np.full((2, len(self)), np.inf)
        since_ms[order[1:]] = until_ms[order[:-1]] = np.where(gaps_ms > SAME_MS, gaps_ms, np.inf)
        return since_ms, until_ms

    def _place_in_chords(self) -> None:
        held_steps = np.minimum(self.last_step - self.step + 1, _MAX_HELD_STEPS)
        firsts = np.cumsum(held_steps) - held_steps
        self.held_note = np.repeat(np.arange(len(self)), held_steps)  # with `held_step`: all that sounds
        self.held_step = self.step[self.held_note] + np.arange(len(self.held_note)) - firsts[self.held_note]
        highest, lowest = np.zeros(self.step_count), np.full(self.step_count, 127.0)
        np.maximum.at(highest, self.held_step, self.pitch[self.held_note])
        np.minimum.at(lowest, self.held_step, self.pitch[self.held_note])
        self.below_top, self.above_bass = highest[self.step] - self.pitch, self.pitch - lowest[self.step]
        self.sounding = np.bincount(self.held_step)[self.step] * 1.0
        self.struck = np.bincount(self.step)[self.step] * 1.0
        self.bass = (self.above_bass == 0) & (self.sounding > 1) & ~self.melody
        self.inner = (self.above_bass > 0) & (self.below_top > 0) & ~self.melody
        tune = self.step_max(np.where(self.melody, self.pitch, -np.inf), np.nan)[self.step]
        self.with_melody = np.isfinite(tune) & ~self.melody
        self.doubles_melody = self.with_melody & ((np.nan_to_num(tune) - self.pitch) % 12 == 0)
        self.under_melody = ~self.melody & (
            np.bincount(self.held_step, self.melody[self.held_note])[self.step] > 0
        )

    def _place_in_voices(self, voices: Sequence[Line], all_places: Sequence[Place | None]) -> None:
        """Look each note up in one table of all the voices' segments, with a rest before and after each."""
        pitches, lengths_ms, sizes, starts = [np.nan], [MIN_LENGTH_MS], [0], []
        for line in voices:
            starts.append(len(pitches))
            pitches += [*(np.nan if pitch is None else pitch for pitch in line.pitches), np.nan]
            lengths_ms += [*line.lengths_ms, MIN_LENGTH_MS]
            sizes += [*(len(segment.pitches) for segment in line.segments), 0]
        self._tops, self._spans_ms = np.array(pitches), np.maximum(lengths_ms, MIN_LENGTH_MS)
        places = [place for place, kept in zip(all_places, self.is_pitched, strict=True) if kept and place]
        self._first = first = np.array(starts)[self.voice] + [place.first for place in places]
        self._last = last = np.array(starts)[self.voice] + [place.last for place in places]
        self._bounds = np.array(starts)[self.voice] - 1, np.array([*starts[1:], len(pitches)])[self.voice] - 1
        tops = self._tops
        self.after_rest, self.before_rest = np.isnan(tops[first - 1]), np.isnan(tops[last + 1])
        (back, self.previous_ms), (self.interval_out, _) = self.neighbour(-1), self.neighbour(1)
        self.interval_in = -back
        self.chord_size, self.next_size = np.array(sizes)[first] * 1.0, np.array(sizes)[last + 1] * 1.0
        self.tops_chord = self.pitch >= tops[first]
        keys = self.step * 128 + self.pitch.astype(np.intp)
        self.has_octave = among(keys + 12, keys)
        self.repeated = among(keys + 128 * (self.last_step + 1 - self.step), keys)  # in any voice
