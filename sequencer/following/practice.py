"""The practice mode's listener, which goes on only when a whole chord has been played right."""

from sequencer.following.matcher import Guess
from sequencer.following.part import Part

_SURE_NOTES = 4  # in a row, before we believe that the pupil has started elsewhere
_NEAR_CHORDS = 3


class Practice:
    def __init__(self, part: Part) -> None:
        self._part = part
        self.expect(0)

    def expect(self, index: int) -> None:
        """Wait for the first chord from here on that is more than a grace note."""
        chords = self._part.chords
        self._awaited = next((at for at in range(index, len(chords)) if not chords[at].is_grace), None)
        self._left = 0 if self._awaited is None else chords[self._awaited].pitches
        self._last: Guess | None = None
        self._run = 0

    def hear(self, time_ms: float, pitch: int, guess: Guess | None) -> Guess | None:
        """Return the chord that this note completes. `guess` is the matcher's, which finds a restart."""
        awaited, last = self._awaited, self._last
        self._last, self._run = guess, self._run + 1 if guess and guess.kind == "right" else 0
        if awaited is not None and self._left >> pitch & 1:
            self._left ^= 1 << pitch
            if self._left:
                return None
            self.expect(awaited + 1)
            return Guess(0.0, awaited, 0, 0, time_ms, 1.0, "right", _SURE_NOTES)
        if guess and last and not guess.left and self._run >= _SURE_NOTES - 1:
            ahead = guess.chord - (len(self._part.chords) if awaited is None else awaited)
            # Going on past a wrong note is no restart, but coming in afresh further on is.
            if ahead < -1 or (ahead > _NEAR_CHORDS and guess.notes < ahead):
                self.expect(guess.chord + 1)
                return guess._replace(notes=0)
        return None
