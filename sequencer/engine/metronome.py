"""Marking the beat: clicks, the count-in, and the record from which a .mid gets its tempo map."""

import math

from sequencer.engine.performer import Performer
from sequencer.events import BeatMark
from sequencer.expression.weights import Weights
from sequencer.timeline import SNAP_MS

_MAX_COUNT = 16  # clicks in a bar of the count-in


class Metronome:
    def __init__(self, performer: Performer) -> None:
        self.marks: list[BeatMark] | None = None  # kept only for a render
        self.performer = performer
        self._counted_q = 0.0

    def beat(
        self, now_ms: float, position_ms: float, travel_q: float, weights: Weights, *, with_chord: bool
    ) -> None:
        timeline = weights.timeline
        first = position_ms in timeline.beats(weights.rehearsal.beat_q)[1]
        if self.marks is not None:
            meter = timeline.grid.measure_at(position_ms + SNAP_MS).meter if first else None
            self._mark(BeatMark(self.performer.before_chord_ms(now_ms), travel_q + self._counted_q, meter))
        if weights.rehearsal.metronome:
            self.performer.click(now_ms, first, weights, with_chord=with_chord)

    def count_in(self, now_ms: float, position_ms: float, travel_q: float, weights: Weights) -> float:
        """Queue whole bars of clicks, then the beats before an upbeat, and return when the music starts."""
        grid, bars = weights.timeline.grid, max(1, weights.rehearsal.count_in)
        measure = grid.measure_at(position_ms + SNAP_MS)
        bar_q = measure.meter[0] * measure.unit_q
        beat_q = max(bar_q / _MAX_COUNT, min(bar_q, weights.rehearsal.beat_q or measure.beat_q))
        into_q = max(0.0, grid.quarters_at(position_ms) - measure.start_q) + measure.skipped_q
        quarter_ms = grid.quarter_ms_at(position_ms) / weights.tempo
        for bar in range(bars + 1):
            for beat in range(math.ceil((bar_q if bar < bars else into_q) / beat_q - 0.02)):
                count_q = bar * bar_q + beat * beat_q
                time_ms = now_ms + count_q * quarter_ms
                self.performer.click(time_ms, beat == 0, weights, with_chord=False)
                if self.marks is not None:
                    meter = None if beat else measure.meter
                    self._mark(BeatMark(time_ms, travel_q + self._counted_q + count_q, meter))
        self._counted_q += bars * bar_q + into_q
        return now_ms + (bars * bar_q + into_q) * quarter_ms

    def _mark(self, mark: BeatMark) -> None:
        """A beat that a pause kept from sounding gives way to its second try."""
        marks = self.marks if self.marks is not None else []
        while marks and (marks[-1].travel_q > mark.travel_q - 0.01 or marks[-1].time_ms >= mark.time_ms):
            marks.pop()
        marks.append(mark)
