"""One note's tuning, from the chord beneath it and the intonation sliders."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from functools import cached_property

from pdmfile.piece import DRUM_CHANNEL, Note, Piece
from rules.onset import intonation
from rules.onset.intonation import FREE_PITCH_PROGRAMS, INTONATION_RULES, Bend
from rules.onset.surroundings import Surroundings
from sequencer.timeline import SNAP_MS

Amounts = Mapping[str, float]  # k for each rule that is on

_BY_OPTION: dict[str, Amounts] = {"equal": {}, "pure": {"harmonic-intonation": 1.0}}


def amounts_of(piece: Piece, values: Mapping[str, float], option: str) -> Amounts | None:
    """None where nothing asks for tuning, so that every note stays on its part's channel."""
    if option in _BY_OPTION:
        return _BY_OPTION[option]
    amounts = {rule: k for rule in INTONATION_RULES if (k := values[f"{rule}.tuning"])}
    return {rule: k for rule, k in amounts.items() if rule in piece.live_rules} or None


def free_pitch_channels(piece: Piece) -> set[int]:
    """Those that ever sound as a voice, a string or a wind."""
    programs = [(track.channel, (track.program or 1) - 1) for track in piece.tracks]
    programs += [((midi.data[0] & 15) + 1, midi.data[1]) for midi in piece.midi if midi.data[0] >> 4 == 0xC]
    return {channel for channel, program in programs if program in FREE_PITCH_PROGRAMS} - {DRUM_CHANNEL}


class Intonation:
    def __init__(self, piece: Piece) -> None:
        self._piece = piece
        self._surroundings = Surroundings(piece)

    @cached_property
    def _roots(self) -> tuple[list[float], list[int | None]]:
        """When the root changes, and to what."""
        times_ms: list[float] = [-math.inf]
        roots: list[int | None] = [None]
        for chord in self._piece.chords:
            if (root := intonation.root_of(chord)) != roots[-1]:
                times_ms.append(chord.time_ms)
                roots.append(root)
        return times_ms, roots

    def chord_at(self, note: Note, position_ms: float) -> int:
        """The number of the chord under a note at a position. A note that is held over keeps its last."""
        position_ms = min(position_ms, note.time_ms + note.length_ms - 2 * SNAP_MS)
        return bisect_right(self._roots[0], max(position_ms, note.time_ms) + SNAP_MS) - 1

    def bend(
        self, note: Note, pitch: int, amounts: Amounts, position_ms: float, chord_ms: float = math.inf
    ) -> Bend:
        """`pitch` is the one that sounds, and `chord_ms` the real time for which its first chord lasted."""
        first, present = (self._degree(note, at_ms) for at_ms in (note.time_ms, position_ms))
        cents = amounts.get("high-sharp", 0.0) * intonation.high_sharp_cents(pitch)
        if present is not None:
            cents += amounts.get("harmonic-intonation", 0.0) * intonation.HARMONIC_CENTS[present]
        melodic, mixed = amounts.get("melodic-intonation", 0.0), amounts.get("mixed-intonation", 0.0)
        if first is None or not (melodic or mixed):
            return Bend(cents)
        leads = first in intonation.LEADING_CENTS and self._surroundings.leads_up(note)
        own_cents = intonation.LEADING_CENTS[first] if leads else intonation.MELODIC_CENTS[first]
        _, drift_cents, drift_ms = intonation.mixed(own_cents, intonation.HARMONIC_CENTS[first], chord_ms)
        return Bend(cents + (melodic + mixed) * own_cents, mixed * drift_cents, drift_ms if mixed else 0.0)

    def _degree(self, note: Note, position_ms: float) -> int | None:
        root = self._roots[1][self.chord_at(note, position_ms)]
        return None if root is None else (note.pitch - root) % 12
