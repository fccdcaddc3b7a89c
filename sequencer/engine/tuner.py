"""Gives each note its bend, and a held note a new one when its chord or the settings change."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from pdmfile.piece import Note, Piece
from rules.onset.intonation import Bend
from sequencer.events import Played
from sequencer.expression.intonation import Amounts, Intonation
from sequencer.expression.weights import Weights
from sequencer.guard.guard import Guard
from sequencer.guard.key_guard import Hold, Press
from sequencer.guard.tuning import Retuning

OUT_OF_CHANNELS = (
    "MIDI's channels ran out, so some notes took another note's tuning; fewer parts leave more to spare"
)


@dataclass(slots=True)
class _Held:
    note: Note
    played: Played
    press: Press
    chord_ms: float = math.inf  # the real time for which it sounded under its first chord


class Tuner:
    def __init__(self, piece: Piece) -> None:
        self._piece, self._intonation = piece, Intonation(piece)
        self._reserved = {track.channel for track in piece.tracks}
        self._held: list[_Held] = []
        self._position_ms = 0.0  # of the last chord that was struck
        self._amounts: Amounts | None = None
        self._option = "sliders"

    def strike(self, chord: Iterable[tuple[Played, Hold | None]], guard: Guard, weights: Weights) -> None:
        """Tune the notes that have just been queued."""
        struck = [
            _Held(self._piece.notes[played.index], played, hold.press) for played, hold in chord if hold
        ]
        self._held = [held for held in self._held if held.played.offset_ms == math.inf]
        self._amounts, self._option = weights.tuning, weights.options["tuning"]
        self._position_ms = max((held.note.time_ms for held in struck), default=self._position_ms)
        if self._amounts is not None and struck:
            guard.tuning.channels.reserved = self._reserved
            self._follow_chord(guard, min(held.played.onset_ms for held in struck) + guard.keys.shift_ms)
            for held in struck:
                if held.press.state == "queued":
                    held.press.bend = self._bend(held)
        self._held += struck

    def adjust(self, guard: Guard, weights: Weights, now_ms: float) -> None:
        """Retune what is held. Choosing a tuning is heard at once, even if a note must be struck again."""
        amounts, option = weights.tuning, weights.options["tuning"]
        if (amounts, option) == (self._amounts, self._option):
            return
        restrike, self._amounts, self._option = option != self._option, amounts, option
        if bends := [(h.press, self._bend(h)) for h in self._held if h.played.offset_ms == math.inf]:
            guard.tuning.channels.reserved = self._reserved
            guard.tuning.retune(Retuning(bends, restrike), now_ms)

    def _follow_chord(self, guard: Guard, time_ms: float) -> None:
        chord_at, bends = self._intonation.chord_at, []
        for held in self._held:
            if chord_at(held.note, self._position_ms) != chord_at(held.note, held.note.time_ms):
                held.chord_ms = min(held.chord_ms, max(0.0, time_ms - held.press.on_ms))
                if (bend := self._bend(held)) != held.press.bend:
                    bends.append((held.press, bend))
        if bends:
            guard.tuning.retune(Retuning(bends), time_ms)

    def _bend(self, held: _Held) -> Bend | None:
        if self._amounts is None:
            return None
        pitch = held.played.pitch
        return self._intonation.bend(held.note, pitch, self._amounts, self._position_ms, held.chord_ms)
