"""Finding the last few notes anywhere in a part, for a soloist who has started elsewhere.

A set of chords is an integer with a bit for each, so one shift and one `and` try a note at every place.
"""

from collections.abc import Iterator

from sequencer.following.part import Part

LONGEST_RUN = 12
_TOGETHER_MS, _APART_MS = 25.0, 110.0  # notes this close are of one chord, and this far apart of two


class Search:
    def __init__(self, part: Part) -> None:
        rows = [bytearray(len(part.chords) // 8 + 1) for _ in range(129)]
        for index, chord in enumerate(part.chords):
            for row in (*chord.notes, *[128] * chord.opens_bar):
                rows[row][index >> 3] |= 1 << (index & 7)
        *self._holding, self.bar_starts = (int.from_bytes(row, "little") for row in rows)
        self.runs: list[int] = []  # where the last note can be, given the last one note, two notes, ...

    def forget(self) -> None:
        self.runs = []

    def hear(self, pitch: int, gap_ms: float) -> None:
        holding = self._holding[pitch]
        runs = [holding]
        for before in self.runs[: LONGEST_RUN - 1]:
            reached = before if gap_ms < _TOGETHER_MS else before << 1 | (before if gap_ms < _APART_MS else 0)
            if not (run := reached & holding):
                break
            runs.append(run)
        self.runs = runs


def nearest(chords: int, index: int, count: int) -> Iterator[int]:
    """Up to `count` members of a set on each side of an index."""
    above, below = chords >> index, chords & ((1 << index) - 1)
    for _ in range(count):
        if above:
            step = (above & -above).bit_length()
            index, above = index + step, above >> step
            yield index - 1
        if below:
            yield (top := below.bit_length() - 1)
            below ^= 1 << top
