"""Musical time: from meters to quarter notes, and from quarter notes to nominal milliseconds."""

from bisect import bisect_right
from collections.abc import Iterable

from scores.model import Tempo, TempoOrigin

MINUTE_MS = 60_000.0


def meter_q(meter: tuple[int, int]) -> float:
    """Return the quarter notes in a full bar."""
    return 4 * meter[0] / meter[1]


class Clock:
    """A tempo map, made from (onset_q, quarter_ms, words, origin) in time order. The first is at 0."""

    def __init__(self, changes: Iterable[tuple[float, float, str, TempoOrigin]]) -> None:
        tempos: list[Tempo] = []
        for onset_q, quarter_ms, words, origin in changes:
            if tempos and tempos[-1].onset_q == onset_q:
                tempos.pop()
            if tempos and (tempos[-1].quarter_ms, tempos[-1].words, tempos[-1].origin) == (
                quarter_ms,
                words,
                origin,
            ):
                continue
            onset_ms = _ms(tempos[-1], onset_q) if tempos else 0.0
            tempos.append(
                Tempo(onset_ms=onset_ms, onset_q=onset_q, quarter_ms=quarter_ms, words=words, origin=origin)
            )
        self.tempos = tuple(tempos)
        self._onsets_q = [tempo.onset_q for tempo in tempos]
        self._known_ms: dict[float, float] = {}  # most times are shared by several notes

    def tempo(self, time_q: float) -> Tempo:
        return self.tempos[max(bisect_right(self._onsets_q, time_q) - 1, 0)]

    def ms(self, time_q: float) -> float:
        if time_q not in self._known_ms:
            self._known_ms[time_q] = _ms(self.tempo(time_q), time_q)
        return self._known_ms[time_q]


def _ms(tempo: Tempo, time_q: float) -> float:
    return tempo.onset_ms + (time_q - tempo.onset_q) * tempo.quarter_ms
