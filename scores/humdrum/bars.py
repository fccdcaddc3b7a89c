"""Humdrum's bar lines, sections and expansion lists, as the page's measures and their order."""

import re
from pathlib import Path

from scores.clock import meter_q
from scores.limits import MAX_BARS, check_count
from scores.notation.page import SAME_Q, Measure, Page


class Bars:
    """The measures of one movement. Each is opened by its first note, so empty ones never arise."""

    def __init__(self, page: Page, path: Path) -> None:
        self.meter: tuple[int, int] | None = None  # for the next measure
        self.first = len(page.measures)
        self._page, self._path = page, path
        self._coming: Measure | None = Measure(number=-1, movement="")
        self._full_q = 4.0
        self._numbered = False
        self._label: str | None = None
        self._sections: list[tuple[str, int]] = []  # each label, and its first measure
        self._list: list[str] = []

    def bar_line(self, token: str) -> None:
        measures = self._page.measures
        number = re.match(r"=+(\d{1,6})", token)
        coming = self._coming = self._coming or Measure(number=-1)
        if number:
            if not self._numbered and len(measures) == self.first + 1:
                measures[-1].number = max(int(number[1]) - 1, 0)
            coming.number, self._numbered = int(number[1]), True
        coming.repeat_start |= bool(re.search(r"[|!]:", token))
        if len(measures) > self.first:
            measures[-1].double_bar |= bool(re.search(r"==|[|!]{2}", token))
            if re.search(r":[|!]", token):
                measures[-1].repeat_times = 2

    def section(self, token: str) -> None:
        """Take in a label, "*>A", or an expansion list, "*>[A,A,B]"."""
        if token.startswith("*>["):
            self._list = [label.strip() for label in token[3:].rstrip("]").split(",")]
        elif "[" not in token and (not self._sections or self._label != token[2:]):
            self._label = token[2:].strip()

    def open_measure(self) -> bool:
        """Start a measure for a note, if a bar line or a section's label has come before it."""
        measures, measure = self._page.measures, self._coming
        if measure is None and self._label is None:
            return False
        started = len(measures) > self.first
        if measure is None or measure.number < 0:
            # A bar line with no number, in a bar that is not full yet, only divides that bar.
            divided = measure is None or (
                started and self._numbered and self._filled_q() < self._full_q - SAME_Q
            )
            measure = measure or Measure(number=-1)
            measure.number, measure.continues = measures[-1].number + (not divided) if started else 1, divided
        if self.meter:
            measure.meter, self._full_q, self.meter = self.meter, meter_q(self.meter), None
        if self._label is not None:
            self._sections.append((self._label, len(measures)))
        measures.append(measure)
        check_count(self._path, len(measures), MAX_BARS, "bars")
        self._coming = self._label = None
        return True

    def _filled_q(self) -> float:
        last = self._page.measures[-2:]
        return sum(measure.length_q for measure in (last if last[-1].continues else last[-1:]))

    def finish(self) -> None:
        """Put the order of the expansion list on the page."""
        if not (self._list and self._sections):
            return
        stops = [first for _, first in self._sections[1:]] + [len(self._page.measures)]
        extents: dict[str, list[int]] = {}
        for (label, first), stop in zip(self._sections, stops, strict=True):
            extents.setdefault(label, []).extend(range(first, stop))
        if missing := [label for label in self._list if label not in extents]:
            self._page.remark(
                self.first, f"the expansion list names a section {missing[0][:30]!r} that has no notes"
            )
        listed = [extents[label] for label in self._list if label in extents]
        check_count(self._path, sum(map(len, listed)), MAX_BARS, "bars, with its repeats played")
        order = [*range(self.first, self._sections[0][1]), *(index for extent in listed for index in extent)]
        if listed:
            self._page.orders[self.first] = order
