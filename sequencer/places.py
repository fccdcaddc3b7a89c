"""Places as musicians name them: a bar and its pass, a verse, or a rehearsal mark."""

import re
from bisect import bisect_right
from collections import Counter
from typing import NamedTuple

from pdmfile.values import MAX_BAR
from rules.config.tomlfile import spelled, whole
from rules.errors import SettingsError
from sequencer.commands import GoTo, Seek
from sequencer.timeline import SNAP_MS, Timeline

_BAR = r"(?:bar-?|m\.?-?)?(-?\d+)"
_AGAIN = r"(verse|v|pass)-?(\d+)"
_PLACE = re.compile(rf"(?:{_BAR})?,?-?(?:{_AGAIN})?|{_AGAIN},?-?{_BAR}")
_SYLLABLES_BEFORE, _SYLLABLES_AFTER = 6, 16


class Sung(NamedTuple):
    before: str
    now: str  # the syllable
    after: str


class Places:
    """Positions are nominal ms."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline, piece = timeline, timeline.piece
        lead = Counter(lyric.voice for lyric in piece.lyrics).most_common(1)
        self._lyrics = [lyric for lyric in piece.lyrics if lyric.voice == lead[0][0]]
        self.verses = sorted({lyric.verse for lyric in self._lyrics})

    def find(self, text: str) -> float:
        """The position of "12", "12 pass 2", "verse 2", "12 verse 2" or "B". Raises SettingsError."""
        name = spelled(text)
        if name and (found := _PLACE.fullmatch(name)):
            bar, kind, count = found[1] or found[6], found[2] or found[4], found[3] or found[5]
            number = None if bar is None else whole(bar, "the bar", -MAX_BAR, MAX_BAR)
            return self._numbered(number, kind or "pass", whole(count or 1, f"the {kind}", 1, 1000))
        marks = self._timeline.piece.rehearsal_marks
        for wanted in (name, re.sub("^(letter|mark|figure)-", "", name)):
            for mark in marks:
                if spelled(mark.text) == wanted:
                    return self._timeline.snapped(mark.time_ms)
        letters = ", ".join(dict.fromkeys(mark.text for mark in marks))
        others = [f"a verse (1 to {max(self.verses, default=1)})"] * (len(self.verses) > 1)
        others += [f"a rehearsal mark ({letters})"] * bool(marks)
        raise SettingsError(
            f"there is no place {text[:40]!r}; give {' or '.join(['the number of a bar', *others])}"
        )

    def pass_at(self, position_ms: float) -> tuple[int, int]:
        """Which time this bar is being played, and how many times it is in all."""
        starts_ms = self._timeline.passes_ms(self._timeline.grid.measure_at(position_ms + SNAP_MS).number)
        return max(1, bisect_right(starts_ms, position_ms + SNAP_MS)), len(starts_ms)

    def verse_at(self, position_ms: float) -> int | None:
        """None unless the song has several. Between two verses it is the one to come."""
        if len(self.verses) < 2:
            return None
        start_ms = self._timeline.grid.measure_at(position_ms + SNAP_MS).start_ms
        index = bisect_right(self._lyrics, start_ms - SNAP_MS, key=lambda lyric: lyric.time_ms)
        return self._lyrics[min(len(self._lyrics) - 1, max(index, self._sung(position_ms)))].verse

    def lyric_at(self, position_ms: float) -> Sung | None:
        if not self._lyrics:
            return None
        at = self._sung(position_ms)
        spans = (
            (max(0, at - _SYLLABLES_BEFORE), max(0, at)),
            (max(0, at), at + 1),
            (at + 1, at + _SYLLABLES_AFTER),
        )
        return Sung(*("".join(_joined(lyric.text) for lyric in self._lyrics[a:b]) for a, b in spans))

    def next_fermata(self, position_ms: float) -> float | None:
        """The start of the fermata that is sounding, or else of the next."""
        holds = self._timeline.holds
        index = bisect_right(holds, position_ms - SNAP_MS, key=lambda hold: hold[1])
        return holds[index][0] if index < len(holds) else None

    def next_mark(self, position_ms: float) -> tuple[str, float] | None:
        """The text and position of the rehearsal mark in this bar, or else of the next."""
        start_ms = self._timeline.grid.measure_at(position_ms + SNAP_MS).start_ms - SNAP_MS
        marks = self._timeline.piece.rehearsal_marks
        return next(((mark.text, mark.time_ms) for mark in marks if mark.time_ms >= start_ms), None)

    def _sung(self, position_ms: float) -> int:
        return bisect_right(self._lyrics, position_ms + SNAP_MS, key=lambda lyric: lyric.time_ms) - 1

    def _numbered(self, bar: int | None, kind: str, count: int) -> float:
        timeline = self._timeline
        if kind != "pass" and len(self.verses) > 1:
            if count not in self.verses:
                raise SettingsError(f"there is no verse {count}; the song has {self.verses[-1]}")
            if bar is None:
                first_ms = next(lyric.time_ms for lyric in self._lyrics if lyric.verse == count)
                return timeline.snapped(timeline.grid.measure_at(first_ms + SNAP_MS).start_ms)
            timeline.require(bar)
            for start_ms in timeline.passes_ms(bar):
                if self.verse_at(start_ms) == count:
                    return start_ms
        if bar is None:  # where the music first comes round that often
            starts_ms = [timeline.passes_ms(measure.number) for measure in timeline.grid.measures]
            if found := [passes_ms[count - 1] for passes_ms in starts_ms if len(passes_ms) >= count]:
                return min(found)
            raise SettingsError(f"no bar is played {count} times")
        timeline.require(bar, count)
        return timeline.passes_ms(bar)[count - 1]


def going_to(place: object, timeline: Timeline) -> GoTo | Seek:
    """The command for a bar's number, or for a place in words. Raises SettingsError."""
    if isinstance(place, str) and not re.fullmatch(r"[-+\d.\s]+", place):
        return Seek(Places(timeline).find(place))
    timeline.require(bar := whole(place, "the bar", -MAX_BAR, MAX_BAR))
    return GoTo(bar)


def _joined(syllable: str) -> str:
    return syllable[:-1] if syllable.endswith("-") else f"{syllable} "
