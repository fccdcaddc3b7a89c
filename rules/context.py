"""What a rule is given, and the three ways in which its work on a line becomes a column."""

from collections.abc import Callable, Sequence

from rules import catalogue
from rules.kth.arithmetic import mean
from rules.line import Line, harmony_of
from rules.rule import Deltas
from scores.model import Score
from scores.segments import segmentation

LineRule = Callable[[Line], Sequence[float]]


class Context:
    """A score as the rules see it: its voices, the pulse, the harmony and each other's results."""

    def __init__(self, score: Score, model: object = None) -> None:
        parts = segmentation(score)
        self.score = score
        self.model = model  # for a learned rule; the others never look at it
        self.harmony = harmony_of(score)
        self.voices = tuple(Line(segments, self.harmony) for segments in parts.voices)
        self.pulse = Line(parts.pulse, self.harmony)
        self.places = parts.places  # for each note of the score
        self._deltas: dict[str, Deltas] = {}

    def deltas(self, rule_name: str) -> Deltas:
        """Return a catalogued rule's effect at k = 1. It is worked out once, so rules can build on it."""
        if rule_name not in self._deltas:
            compute = {rule.name: rule.compute for rule in catalogue.RULES}[rule_name]
            self._deltas[rule_name] = compute(self) if compute else Deltas()
        return self._deltas[rule_name]

    def tempo(self, performed_ms: LineRule) -> list[float]:
        """Turn performed lengths of the pulse into changes of rate that keep the piece's length."""
        if not self.pulse:
            return []
        lengths_ms = performed_ms(self.pulse)
        stretch = sum(lengths_ms) / sum(self.pulse.lengths_ms)
        return [n * stretch / d - 1 for n, d in zip(self.pulse.lengths_ms, lengths_ms, strict=True)]

    def level_db(self, changes_db: LineRule) -> list[float]:
        """Give each note its first segment's change of level, less the mean of its voice."""
        by_voice = [_centred(line, changes_db(line)) if line else [] for line in self.voices]
        return [
            by_voice[note.voice][place.first] if place else 0.0
            for note, place in zip(self.score.notes, self.places, strict=True)
        ]

    def length_ms(self, gaps_ms: LineRule) -> list[float]:
        """Shorten each note by the gap after its last segment, in proportion to how much of it it fills."""
        by_voice = [gaps_ms(line) if line else [] for line in self.voices]
        return [
            -by_voice[note.voice][place.last] * place.share if place else 0.0
            for note, place in zip(self.score.notes, self.places, strict=True)
        ]


def _centred(line: Line, changes_db: Sequence[float]) -> list[float]:
    sounding = [db for db, pitch in zip(changes_db, line.pitches, strict=True) if pitch is not None]
    mean_db = mean(sounding)
    return [
        0.0 if pitch is None else db - mean_db for db, pitch in zip(changes_db, line.pitches, strict=True)
    ]
