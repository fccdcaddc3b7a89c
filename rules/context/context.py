"""What a rule is given."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TypeVar, cast

from pdmfile.piece import DRUM_CHANNEL
from rules.catalogue import Side
from rules.context.arrays import Floats, floats, in_force
from rules.context.deltas import Deltas
from rules.context.line import Line, harmony_of
from rules.context.notes import Notes
from rules.context.steps import Steps
from rules.palettes.palette_file import PALETTES, load_palette
from scores.model import Score
from scores.segments import segmentation

T = TypeVar("T")
Formula = Callable[["Context"], Deltas]

_KIT_KEYS = frozenset({35, 36, 37, 38, 40, 42, 44, 46, 51, 53, 59})  # bass drum, snare, hi-hat and ride
_KIT_BARS_SHARE = 0.4


class Context:
    """A score as the rules see it: its voices, the pulse, the harmony and each other's results."""

    def __init__(
        self,
        score: Score,
        formulas: Mapping[str, Formula],
        model: object,
        weights: Mapping[str, float] | None,
    ) -> None:
        """`weights` replaces, by name, terms' weights and the default palette's k-values, to try a fit."""
        parts = segmentation(score)
        self.score = score
        self.model = model  # a learned performer or its file; None is the one that we ship
        self._formulas = formulas
        self.weights = weights or {}
        self.harmony = harmony_of(score)
        self.voices = tuple(Line(segments, self.harmony) for segments in parts.voices)
        self.pulse = Line(parts.pulse, self.harmony)
        self.places = parts.places  # for each note of the score
        self._deltas: dict[str, Deltas] = {}
        self._columns: dict[tuple[str, Side], Floats] = {}
        self._results: dict[object, object] = {}

    @cached_property
    def usual_k(self) -> dict[str, float]:
        """The default palette's values, by which a rule knows what the others usually do."""
        return {**load_palette(PALETTES.bundled / "default.toml").values, **self.weights}

    @cached_property
    def is_open(self) -> bool:
        """Whether there is anything to interpret: not in drums alone, nor in what someone has played."""
        voices = self.score.voices
        return self.score.source != "recording" and any(
            place and voices[note.voice].channel != DRUM_CHANNEL
            for note, place in zip(self.score.notes, self.places, strict=True)
        )

    @cached_property
    def has_drum_kit(self) -> bool:
        """Whether a kit keeps the beat. An orchestra's odd cymbal or drum roll does not."""
        score = self.score
        drums = {index for index, voice in enumerate(score.voices) if voice.channel == DRUM_CHANNEL}
        strokes = [note for note in score.notes if note.voice in drums and note.pitch in _KIT_KEYS]
        if not strokes:
            return False
        bars = in_force(floats(bar.onset_ms for bar in score.bars), floats(n.onset_ms for n in strokes))
        return len(set(bars.tolist())) >= _KIT_BARS_SHARE * len(score.bars)

    @cached_property
    def notes(self) -> Notes:
        return Notes(self.score, self.voices, self.pulse, self.places)

    @cached_property
    def steps(self) -> Steps:
        return Steps(self.score, self.notes, self.pulse)

    def once(self, work: Callable[["Context"], T]) -> T:
        """Return what `work` makes of this context, which several rules may then share."""
        if work not in self._results:
            self._results[work] = work(self)
        return cast(T, self._results[work])

    def deltas(self, rule_name: str) -> Deltas:
        """Return a catalogued rule's effect at k = 1. It is worked out once, so rules can build on it."""
        if rule_name not in self._deltas:
            formula = self._formulas.get(rule_name)
            self._deltas[rule_name] = formula(self) if formula else Deltas()
        return self._deltas[rule_name]

    def column(self, rule_name: str, side: Side) -> Floats:
        """One side of a rule's effect, as an array."""
        if (rule_name, side) not in self._columns:
            self._columns[rule_name, side] = floats(self.deltas(rule_name).of(side))
        return self._columns[rule_name, side]
