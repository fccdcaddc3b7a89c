"""Where a moment falls in the bars."""

from bisect import bisect_right

from scores.clock import meter_q
from scores.model import Bar, Score, Tempo

EPSILON_Q = 1e-3
LONGEST_UPBEAT_BARS = 0.55
FREE_BAR_MS = 2000.0  # stands in for a bar where there is no grid

_PLAIN_BAR = Bar(number=1, onset_ms=0.0, onset_q=0.0, length_q=4.0, meter=(4, 4))
_PLAIN_TEMPO = Tempo(onset_ms=0.0, onset_q=0.0, quarter_ms=500.0)


def unit_q(bar: Bar) -> float:
    """Return the length of the note that the meter counts."""
    return 4 / bar.meter[1]


def full_q(bar: Bar) -> float:
    """Return the length that the meter gives a bar."""
    return meter_q(bar.meter)


def beat_q(bar: Bar) -> float:
    """Return the length of the felt beat, which is dotted in a compound meter."""
    count = bar.meter[0]
    return unit_q(bar) * (3 if count > 3 and count % 3 == 0 else 1)


class Grid:
    """A score's bars and tempos, for look-up by time."""

    def __init__(self, score: Score) -> None:
        self.metrical = score.source != "recording" and bool(score.bars)
        self.bars = score.bars or (_PLAIN_BAR,)
        self._tempos = score.tempos or (_PLAIN_TEMPO,)
        self._bars_q = [bar.onset_q for bar in self.bars]
        self._tempos_q = [tempo.onset_q for tempo in self._tempos]
        self._tempos_ms = [tempo.onset_ms for tempo in self._tempos]
        self._starts = _starts(self.bars)
        self._full_q = [full_q(bar) for bar in self.bars]
        self._spans = {bar.meter: _spans(bar) for bar in self.bars}
        self._indexes: dict[float, int] = {}  # each moment is asked about many times
        self._positions: dict[float, float] = {}

    def to_ms(self, at_q: float) -> float:
        tempo = self._tempos[max(bisect_right(self._tempos_q, at_q) - 1, 0)]
        return tempo.onset_ms + (at_q - tempo.onset_q) * tempo.quarter_ms

    def to_q(self, at_ms: float) -> float:
        tempo = self._tempos[max(bisect_right(self._tempos_ms, at_ms) - 1, 0)]
        return tempo.onset_q + (at_ms - tempo.onset_ms) / tempo.quarter_ms

    def quarter_ms(self, at_q: float) -> float:
        return self._tempos[max(bisect_right(self._tempos_q, at_q + EPSILON_Q) - 1, 0)].quarter_ms

    def index(self, at_q: float) -> int:
        """Return which of the bars holds a moment."""
        if at_q not in self._indexes:
            self._indexes[at_q] = max(bisect_right(self._bars_q, at_q + EPSILON_Q) - 1, 0)
        return self._indexes[at_q]

    def bar(self, at_q: float) -> Bar:
        return self.bars[self.index(at_q)]

    def bar_ms(self, at_q: float) -> float:
        """Return the length of a full bar at a moment."""
        return self._full_q[self.index(at_q)] * self.quarter_ms(at_q) if self.metrical else FREE_BAR_MS

    def position(self, at_q: float) -> float:
        """Return a moment counted in bars, so that downbeats are whole numbers."""
        if at_q not in self._positions:
            index = self.index(at_q)
            bar = self.bars[index]
            share = (at_q - bar.onset_q) / max(self._full_q[index], bar.length_q)
            self._positions[at_q] = round(self._starts[index] + share, 4)
        return self._positions[at_q]

    def offset_q(self, at_q: float) -> float:
        """Return how long after its downbeat a moment comes."""
        index = self.index(at_q)
        return max(at_q - self._bars_q[index] + self._starts[index] % 1 * self._full_q[index], 0.0)

    def place(self, at_q: float) -> tuple[int, float]:
        """Return a moment as a reader names it: the printed bar, and the beat from 1 in the meter's unit."""
        bar = self.bar(at_q)
        return bar.number, round(1 + self.offset_q(at_q) / unit_q(bar), 2)

    def strength(self, at_q: float) -> float:
        """Return 1 on a downbeat, 0.75 at the half bar, 0.5 on a beat, 0.25 on its division, else 0."""
        if not self.metrical:
            return 0.5
        offset_q = self.offset_q(at_q)
        for span_q, strength in self._spans[self.bar(at_q).meter]:
            if (offset_q + EPSILON_Q) % span_q < 2 * EPSILON_Q:
                return strength
        return 0.0


def _spans(bar: Bar) -> tuple[tuple[float, float], ...]:
    """Return the lengths into which a bar divides, each with the strength of its starts."""
    beat = beat_q(bar)
    half = full_q(bar) / 2 if round(full_q(bar) / beat) % 2 == 0 else full_q(bar)
    return (full_q(bar), 1.0), (half, 0.75), (beat, 0.5), (division_q(bar), 0.25)


def division_q(bar: Bar) -> float:
    """Return the length of a half of the beat, or a third in a compound meter."""
    return min(unit_q(bar), beat_q(bar) / 2)


def downbeat(position: float) -> int:
    """Return the downbeat that a phrase starting at a position is counted from."""
    return int(position + LONGEST_UPBEAT_BARS)


def _starts(bars: tuple[Bar, ...]) -> list[float]:
    """Return each bar's position. A bar that a repeat sign cuts in two counts once."""
    starts: list[float] = []
    count, filled_q = -1, 0.0
    for bar in bars:
        completes = filled_q > 0 and abs(filled_q + bar.length_q - full_q(bar)) < EPSILON_Q
        skipped_q = filled_q if completes else bar.skipped_q
        count += not completes
        starts.append(count + skipped_q / full_q(bar) % 1)
        filled_q = skipped_q + bar.length_q
    return starts
