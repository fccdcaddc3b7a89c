"""The nominal tempo at each place on the page, from metronome marks, playback tempos and words."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

from scores.clock import MINUTE_MS
from scores.model import TempoOrigin
from scores.notation import note_equations
from scores.notation import tempo_words as vocabulary
from scores.notation.page import Page, Place, Sign

# A tempo that we choose ourselves must leave time for the running notes.
_RUNNING_SHARE = 0.25  # of a voice's notes, the quickest
_RUNNING_NOTE_MS_AT_DEFAULT = 125.0
_BARS_AHEAD = 16
_CONTRADICTION = 1.5  # a playback tempo that is this many times the printed one, or a part of it, is a slip
_GRADUAL_BARS = 8  # playback tempos that spell out a ritardando come to an end within this
_PASSING_BARS = 2  # "più mosso" after so short an Adagio is measured from the tempo before that


@dataclass(frozen=True)
class Setting:
    place: Place
    qpm: float  # quarter notes a minute
    words: str = ""
    origin: TempoOrigin = "guess"


@dataclass(frozen=True)
class _Mark:
    """All that is said about tempo at one place."""

    place: Place
    texts: tuple[str, ...]
    qpm: float | None
    printed: bool  # the number is on the page, and not only for playback
    ratio: float | None

    @property
    def origin(self) -> TempoOrigin:
        return "mark" if self.printed else "hidden"

    @cached_property
    def name(self) -> str:
        """The words that name the tempo; at the opening, failing that, those that give the character."""
        names = [text for text in self.texts if _names_tempo(text)]
        if self.place[0] <= 1:
            names += [text for text in self.texts if vocabulary.named_bpm(text, opening=True)]
        return names[0] if names else ""

    @cached_property
    def resumes(self) -> bool:
        return any(vocabulary.is_in_tempo(text) or vocabulary.is_first_tempo(text) for text in self.texts)


def tempo_plan(page: Page) -> list[Setting]:
    """Return every setting of the tempo in the page's order. The first is at the start."""
    marks = _without_spelled_out_changes(_marks(page), len(page.measures))
    meters = page.meters()
    numbered = {mark.place[0]: mark for mark in marks if mark.qpm}  # a number beats words in its bar
    lengths_q: defaultdict[int, list[float]] = defaultdict(list)
    for head in page.heads:
        if head.length_q and not head.in_chord and not head.hidden:
            lengths_q[head.place[0]].append(head.length_q)
    known: dict[tuple[str, tuple[int, int]], _Mark] = {}
    plan: list[Setting] = []
    steady: Setting | None = None  # what "a tempo" goes back to

    def chosen(bpm: float, bar: int) -> float:
        ahead_q = [length_q for index in range(bar, bar + _BARS_AHEAD) for length_q in lengths_q[index]]
        return min(vocabulary.beat_qpm(bpm, meters[bar]), _quickest_qpm(sorted(ahead_q), bpm))

    for mark in marks:
        bar, name = mark.place[0], mark.name
        last = plan[-1] if plan else Setting((0, 0.0), chosen(vocabulary.DEFAULT_BPM, 0))
        key = (vocabulary.simplified(name), meters[bar])
        ratio = mark.ratio or vocabulary.tempo_ratio(name)
        opening = not plan and bar <= 1  # a first mark may stand after the pickup
        if mark.qpm:
            setting = Setting(mark.place, mark.qpm, name or last.words, mark.origin)
            known[key] = mark
        elif any(map(vocabulary.is_first_tempo, mark.texts)):
            setting = replace(plan[0] if plan else last, place=mark.place)
        elif ratio and not opening:
            passing = len(plan) > 2 and last.origin == "words" and bar - last.place[0] <= _PASSING_BARS
            base = plan[-2] if passing and not vocabulary.tempo_ratio(last.words) else last
            qpm = min(max(base.qpm * ratio, vocabulary.MIN_QPM), vocabulary.MAX_QPM)
            setting = Setting(
                mark.place, last.qpm if bar in numbered else qpm, name or last.words, last.origin
            )
        elif bpm := vocabulary.named_bpm(name, opening=opening):
            if (source := numbered.get(bar) or known.get(key)) and source.qpm:
                setting = Setting(mark.place, source.qpm, name, source.origin)
            else:
                setting = Setting(mark.place, chosen(bpm, bar), name, "words")
        elif mark.resumes:
            setting = replace(steady or last, place=mark.place)
        else:
            if any(map(vocabulary.gradual_change, mark.texts)):
                steady = last
            continue
        if not plan:
            plan.append(replace(setting if opening else last, place=(0, 0.0)))
        plan.append(setting)
        steady = (steady or last) if ratio and not mark.qpm else setting
    return plan or [Setting((0, 0.0), chosen(vocabulary.DEFAULT_BPM, 0))]


def _names_tempo(text: str) -> bool:
    names = vocabulary.named_bpm(text, opening=False) or vocabulary.tempo_ratio(text)
    return bool(names) and not vocabulary.gradual_change(text)


def _marks(page: Page) -> list[_Mark]:
    places: defaultdict[Place, list[Sign]] = defaultdict(list)
    for sign in page.signs:
        if sign.kind in ("tempo", "metronome") and not sign.value:
            page.remark(sign.place[0], "a tempo of 0 is passed over")
        elif sign.kind in ("words", "tempo", "metronome", "tempo-ratio"):
            places[sign.place].append(sign)
    marks = []
    for place, signs in sorted(places.items()):
        texts = tuple(sign.text for sign in signs if sign.kind == "words")
        values = {sign.kind: sign.value for sign in reversed(signs)}
        printed = values.get("metronome") or next(filter(None, map(note_equations.written_qpm, texts)), None)
        qpm = values.get("tempo") or printed
        if printed and qpm and max(qpm / printed, printed / qpm) > _CONTRADICTION:
            page.remark(place[0], "a hidden playback tempo contradicts the metronome mark, which is followed")
            qpm = printed
        ratio = values.get("tempo-ratio") or next(filter(None, map(note_equations.tempo_ratio, texts)), None)
        marks.append(_Mark(place, texts, qpm, bool(printed), ratio))
    return marks


def _without_spelled_out_changes(marks: list[_Mark], bars: int) -> list[_Mark]:
    """Drop the playback tempos that only act out a "rit." or "accel.", since a rule plays that."""
    kept = list(marks)
    steps: list[int] = []  # the marks of the change under way
    qpm = None  # before it
    for index, mark in enumerate([*marks, _Mark((bars, 0.0), (), None, True, None)]):
        if mark.printed or mark.resumes or mark.name or not qpm or mark.qpm == qpm:
            for step in steps:
                if mark.place[0] - marks[step].place[0] <= _GRADUAL_BARS:
                    kept[step] = replace(marks[step], qpm=None)
            steps = []
        elif steps or any(map(vocabulary.gradual_change, mark.texts)):
            steps.append(index)
            continue
        qpm = mark.qpm or qpm
    return kept


def _quickest_qpm(lengths_q: list[float], bpm: float) -> float:
    """Return the tempo above which running notes would be too quick for words that mean `bpm`."""
    if not lengths_q:
        return vocabulary.MAX_QPM
    shortest_ms = _RUNNING_NOTE_MS_AT_DEFAULT * (vocabulary.DEFAULT_BPM / bpm) ** 0.7
    qpm = MINUTE_MS * lengths_q[int(_RUNNING_SHARE * len(lengths_q))] / shortest_ms
    return max(qpm, bpm / 2)
