"""Looking back over a run-through: which bars had wrong or missed notes, and which were hurried."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

from sequencer.following.flood import Flood
from sequencer.following.matcher import FURTHEST_SKIP, Guess, Matcher
from sequencer.following.part import Part
from sequencer.timeline import SNAP_MS

HURRIED = 1.15  # times the player's own usual tempo
_LEAST_BAR_SHARE = 0.5  # of a bar must have been played, to judge its tempo
_LONGEST_REST_MS = 1500.0  # across a longer one we set the pace, not the player
_LEAST_RIGHT_SHARE = 0.4
_LEAST_RUN = 4  # notes in a row that fit, or they fit by chance


class Step(NamedTuple):
    """The soloist's way from one chord to the next."""

    chord: int
    written_ms: float
    pace: float  # real time for each written ms


@dataclass(frozen=True)
class Review:
    """Bars are by number, so the passes of a repeat count together."""

    played: int  # notes
    right: int
    wrong: dict[int, int]  # how many in each bar
    missed: dict[int, int]
    hurried: dict[int, float]  # the bar's tempo over the usual one
    steps: tuple[Step, ...]

    @property
    def fits(self) -> bool:
        """Whether it was this part that was played."""
        return self.right >= _LEAST_RIGHT_SHARE * self.played


def review(part: Part, notes: Iterable[tuple[float, int]], pace: float = 1.0) -> Review:
    """`notes` are the times and pitches of the keys struck, and `pace` is the one to expect at first."""
    matcher, flood = Matcher(part, keeps_history=True), Flood()
    matcher.begin(0, pace)
    guesses = [
        matcher.hear(time_ms, pitch)
        for time_ms, pitch in notes
        if 0 <= pitch < 128 and not flood.is_on(time_ms)
    ]
    wrong, missed, right, steps = Counter[int](), Counter[int](), 0, []
    for passage, strays in _passages(guesses):
        faults = [guess for guess in passage if guess.kind in ("wrong", "extra")]
        wrong.update(part.bar_of(max(0, guess.chord)) for guess in faults if guess.onset_ms > -math.inf)
        wrong.update([part.bar_of(max(0, passage[-1].chord))] * strays)
        right += len(passage) - len(faults)
        visits = [
            [*same][-1] for _, same in groupby(passage, key=lambda guess: (guess.chord, guess.onset_ms))
        ]
        for here, following in pairwise(visit for visit in visits if visit.onset_ms > -math.inf):
            missed.update(part.bar_of(chord) for chord in _missed(part, here, following))
            steps += _step(part, here, following)
    return Review(len(guesses), right, dict(wrong), dict(missed), _hurried(part, steps), tuple(steps))


def usual_pace(steps: Sequence[Step]) -> float:
    """The median over the music's time, so that a run of quick notes counts for no more than a long note."""
    half_ms = sum(step.written_ms for step in steps) / 2
    for step in sorted(steps, key=lambda step: step.pace):
        if (half_ms := half_ms - step.written_ms) <= 0:
            return step.pace
    return 1.0


def _passages(guesses: Sequence[Guess | None]) -> list[tuple[list[Guess], int]]:
    """With hindsight, each stretch that was played without a jump, and how many stray notes followed it."""
    passages, strays, end = [], 0, len(guesses)
    while end:
        passage, guess = list[Guess](), guesses[end - 1]
        while guess and len(passage) < end:
            passage.append(guess)
            guess = guess.before
        if not passage or passage[0].notes < _LEAST_RUN:
            strays, end = strays + 1, end - 1
            continue
        passages.append((passage[::-1], strays))
        strays, end = (
            0,
            max(0, end - len(passage) - (passage[-1].notes - 1)),
        )  # the notes that found it fitted
    return passages[::-1]


def _missed(part: Part, here: Guess, following: Guess) -> list[int]:
    """A chord's index for each note that was left out of it, between two that were played."""
    skipped = range(here.chord + 1, following.chord) if following.chord - here.chord <= FURTHEST_SKIP else ()
    counts = {
        here.chord: following.left_before.bit_count(),
        **{at: len(part.chords[at].notes) for at in skipped},
    }
    return [at for at, count in counts.items() if not part.chords[at].is_grace for _ in range(count)]


def _step(part: Part, here: Guess, following: Guess) -> list[Step]:
    first, second = part.chords[here.chord], part.chords[following.chord]
    if (
        following.chord != here.chord + 1
        or first.is_grace
        or second.is_grace
        or second.rest_ms > _LONGEST_REST_MS
    ):
        return []
    written_ms = second.position_ms - first.position_ms
    return [Step(here.chord, written_ms, max(1.0, following.onset_ms - here.onset_ms) / written_ms)]


def _hurried(part: Part, steps: Sequence[Step]) -> dict[int, float]:
    grid, usual, hurried = part.timeline.grid, usual_pace(steps), dict[int, float]()
    for bar, same in groupby(
        steps, key=lambda step: grid.measure_at(part.positions_ms[step.chord] + SNAP_MS)
    ):
        played = list(same)
        written_ms = sum(step.written_ms for step in played)
        tempo = usual * written_ms / sum(step.written_ms * step.pace for step in played)
        if tempo >= HURRIED and written_ms >= _LEAST_BAR_SHARE * (bar.end_ms - bar.start_ms):
            hurried[bar.number] = max(tempo, hurried.get(bar.number, 0.0))
    return hurried
