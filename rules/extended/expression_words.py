"""Words of character, such as dolce, sotto voce and pesante. The amounts are our own."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rules.context.arrays import Floats, in_force
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.extended.dynamics import written_db
from rules.extended.terms import columns
from rules.extended.words import LASTING, plain
from scores.limits import SAME_MS
from scores.model import Direction


class Character(NamedTuple):
    lengthening: float = 0.0  # a logarithm
    level_db: float = 0.0
    held: float = 0.0  # the logarithm of a factor on each note's length
    gradual: bool = False  # it grows over its span


CHARACTERS = {
    r"dolc\w+|doux|douce\w*|zart\w*|sanft|tener\w+|sweetly|tenderly|soave": Character(0.02, -1.5, 0.08),
    r"sotto voce|mezza voce|misterioso|sussurr\w+|leise|hushed|lointain": Character(0.0, -3.0),
    r"agitat\w+|appassionat\w+|con (?:fuoco|passione)|leidenschaftlich|agite": Character(-0.06, 1.5),
    r"animato|con (?:anima|brio|spirito)|brillante|belebt": Character(-0.04, 0.8),
    r"calando|smorz\w*|morendo|perdendo\w*|mancando|verklingend|dying": Character(0.0, -3.5, gradual=True),
    r"leggi?er\w+|leger\w*|leicht|lightly|delicat\w+|volante": Character(0.0, -1.5, -0.22),
    r"scherz(?:ando|oso)|giocoso|playful\w*": Character(0.0, -0.5, -0.25),
    r"pesante|schwer|wuchtig|lourd\w*|heav(?:y|ily)|maestoso|grandioso": Character(0.08, 2.0, 0.08),
    r"con (?:tutta )?(?:la )?forza|energico|risoluto|deciso|kraftig|marcat\w+": Character(0.0, 1.8, -0.08),
    r"tranquill\w+|calm[aeo]\w*|ruhig|placido|sostenuto": Character(0.05, -0.8, 0.08),
    r"espress\w*|cantabile|cantando|ausdrucksvoll|expressif|singing": Character(0.02, 0.6, 0.08),
    r"legat\w+|ligato|gebunden": Character(held=0.15),
    r"stacc\w*|secco|non l[ei]gato|detache": Character(held=-0.45),
}
DEGREES = {r"issim|\b(?:molto|assai|sehr|tres|very)\b": 1.4, r"\b(?:poco|etwas|peu|meno)\b(?! a )": 0.6}
SPAN_BARS, LASTING_BARS, GRADUAL_BARS = 8, 32, 2  # unless a mark ends it sooner
FADING_BARS = 2  # a word that nothing ends is forgotten over this time
MOST = Character(0.1, 4.5, 0.5)  # of several words together

_NEGATED = re.compile(r"\b(?:non|senza|nicht|not|sans|pas) (?!l[ei]gato)(?:troppo |zu |too )?\w+")
_RESUMING = re.compile(r"\b(?:ord|ordinario|naturale|normale)\b")

formulas = Formulas()


@formulas.add("words", only_open=True)
def words(context: Context) -> Deltas:
    """Tempo holds for everyone, and level and touch for the part that has the word."""
    notes, steps, score = context.notes, context.steps, context.score
    marks = [mark for mark in score.directions if character_of(mark.text) or _ends_words(mark)]
    lengthening, (level_db, held) = np.zeros(len(steps)), np.zeros((2, len(notes)))
    parts = np.array([voice.part for voice in score.voices])[notes.voice]
    for index, mark in enumerate(marks):
        if not (character := character_of(mark.text)):
            continue
        times_ms, shares = _course(context, mark, character, _ending(context, marks, index))
        span = slice(*np.searchsorted(notes.onset_ms, (times_ms[0], times_ms[-1])))
        share = np.interp(notes.onset_ms[span], times_ms, shares)
        share = share * (mark.part is None or parts[span] == mark.part)
        level_db[span] += character.level_db * share
        held[span] += character.held * share
        if not _names_tempo(context, mark):
            span = slice(*np.searchsorted(steps.onset_ms, (times_ms[0], times_ms[-1])))
            change = character.lengthening * np.interp(steps.onset_ms[span], times_ms, shares)
            lengthening[span] = np.where(
                np.abs(change) > np.abs(lengthening[span]), change, lengthening[span]
            )
    return columns(
        context,
        "words",
        {
            "tempo": lengthening,
            "level": level_db.clip(-MOST.level_db, MOST.level_db),
            "articulation": _touch(context, held.clip(-MOST.held, MOST.held)),
        },
    )


@lru_cache(maxsize=1024)
def character_of(text: str) -> Character | None:
    text = _NEGATED.sub("", plain(text))
    found = [own for pattern, own in CHARACTERS.items() if re.search(rf"(?<!non )\b(?:{pattern})\b", text)]
    if not found:
        return None
    degree = next((degree for pattern, degree in DEGREES.items() if re.search(pattern, text)), 1.0)
    amounts = np.clip(degree * np.sum([own[:3] for own in found], axis=0), np.negative(MOST[:3]), MOST[:3])
    lengthening, level_db, held = amounts.tolist()
    return Character(lengthening, level_db, held, any(own.gradual for own in found))


def _ends_words(mark: Direction) -> bool:
    return mark.kind == "a-tempo" or written_db(mark) is not None or bool(_RESUMING.search(mark.text))


def _ending(context: Context, marks: Sequence[Direction], index: int) -> Direction | None:
    """What ends a word: the next word or dynamic in its part, but not one that stands beside it."""
    mark = marks[index]
    soonest_ms = mark.onset_ms + _bar_ms(context, mark) / 4
    later = (marks[at] for at in range(index + 1, len(marks)))
    own = (other for other in later if mark.part is None or other.part in (None, mark.part))
    return next((other for other in own if other.onset_ms > soonest_ms), None)


def _course(
    context: Context, mark: Direction, character: Character, ending: Direction | None
) -> tuple[Floats, Floats]:
    """The corners of a word's strength in time."""
    bar_ms, start_ms = _bar_ms(context, mark), mark.onset_ms - SAME_MS
    end_ms = start_ms + bar_ms * (LASTING_BARS if LASTING.search(mark.text) else SPAN_BARS)
    full_ms = start_ms + (GRADUAL_BARS * bar_ms if character.gradual else 0.0)
    gone_ms = end_ms + FADING_BARS * bar_ms
    if ending and ending.onset_ms < gone_ms:
        end_ms = gone_ms = ending.onset_ms - SAME_MS
    times_ms = np.array([start_ms, min(full_ms, end_ms), end_ms, gone_ms])
    return times_ms, np.array([0.0, 1.0, 1.0, 0.0])


def _touch(context: Context, held: Floats) -> Floats:
    """A note's own mark wins, and no word joins a note to a rest or to its own key."""
    notes = context.notes
    free = np.where(held < 0, notes.liftable, notes.lift_share * ~notes.before_rest * ~notes.repeated)
    shaped: Floats = held * free * ~notes.marked("staccato", "staccatissimo", "legato")
    return shaped


def _bar_ms(context: Context, mark: Direction) -> float:
    steps = context.steps
    return float(steps.bar_ms[in_force(steps.onset_ms, np.array([mark.onset_ms]))[0]])


def _names_tempo(context: Context, mark: Direction) -> bool:
    """In "Allegro agitato", or beside a metronome mark, the tempo holds the word already."""
    return any(abs(tempo.onset_ms - mark.onset_ms) <= SAME_MS for tempo in context.score.tempos)
