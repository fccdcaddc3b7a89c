"""The piano roll. Notes pass a fixed playhead, coloured by loudness, and paler while they are yet to come."""

from rich.segment import Segment

from tui.screen.desk import Desk
from tui.screen.inks import BRIGHT, SHADES, Inks, Rgb, blend, shade_of
from tui.screen.panel import Panel
from tui.screen.rows import Cell, Row, joined

GUTTER = 12  # columns for the labels of the roll and the traces
_PLAYHEAD = 0.4  # of the width
_BRAILLE, _DOTS = 0x2800, (0x09, 0x12, 0x24, 0xC0)  # a cell's four rows of dots
_MOST_SEMITONES_IN_A_HALF = 2.5  # of a cell; beyond this, notes are drawn with dots

_SOUNDING = [blend(shade, BRIGHT, 0.45) for shade in SHADES]
_FADES = 0.25, 0.42, 0.58  # of a held note, of an onset that is to come, and of the rest of that note


def window(now: int, columns: int) -> range:
    """The sheet's columns that a panel of this width shows."""
    span = max(1, columns - GUTTER - 1)
    first = now - int(span * _PLAYHEAD)
    return range(first, first + span)


class Roll(Panel):
    def __init__(self, desk: Desk, inks: Inks) -> None:
        super().__init__(inks)
        self.desk = desk
        self._faded = [[inks.faded(shade, share) for share in _FADES] for shade in SHADES]

    def subject(self) -> object:
        sheet = self.desk.sheet
        return sheet, sheet.now, sheet.edition, self.desk.snapshot.state

    def draw(self) -> list[Row]:
        sheet, inks = self.desk.sheet, self.inks
        if not sheet.piece.notes:
            return []
        shown = window(sheet.now, self.columns)
        empty = [("│" if column in sheet.bars else " ", inks.faint) for column in shown]
        empty[sheet.now - shown.start] = "┃", inks.muted
        canvas = [empty.copy() for _ in range(self.lines)]
        self._number_bars(canvas[0], shown)
        parts = 2 if sheet.highest - sheet.lowest <= _MOST_SEMITONES_IN_A_HALF * 2 * self.lines else 4
        for (y, x), colours in self._paint(shown, parts).items():
            canvas[y][x] = self._halves(colours) if parts == 2 else self._dots(colours)
        octaves = range(sheet.lowest + -sheet.lowest % 12, sheet.highest + 1, 12)
        labels = {self._height(pitch, parts) // parts: f"C{pitch // 12 - 1}" for pitch in octaves}
        return [
            [Segment(f"{labels.get(y, ''):>{GUTTER - 1}} ", inks.muted), *joined(cells)]
            for y, cells in enumerate(canvas)
        ]

    def _height(self, pitch: int, parts: int) -> int:
        """In parts of a cell from the top. A tall roll leaves its first line to the bar numbers."""
        sheet, top = self.desk.sheet, parts if self.lines > 8 else 0
        share = (sheet.highest - pitch) / (sheet.highest - sheet.lowest)
        return top + round(share * (self.lines * parts - 1 - top))

    def _number_bars(self, cells: list[Cell], shown: range) -> None:
        for x, column in enumerate(shown):
            if (number := self.desk.sheet.bars.get(column)) is not None:
                for at, digit in zip(range(x + 1, len(cells)), str(number), strict=False):
                    cells[at] = digit, self.inks.muted

    def _paint(self, shown: range, parts: int) -> dict[tuple[int, int], dict[int, Rgb]]:
        """The colour of each part of each cell that a note crosses."""
        sheet, playing = self.desk.sheet, self.desk.snapshot.state in ("playing", "waiting")
        cells: dict[tuple[int, int], dict[int, Rgb]] = {}
        for pitch, first, last, level_db in sheet.marks(shown.start, shown.stop - 1):
            (y, part), shade = divmod(self._height(pitch, parts), parts), shade_of(level_db)
            if first > sheet.now:
                _, onset, held = self._faded[shade]
            elif playing and last >= sheet.now:
                onset, held = _SOUNDING[shade], SHADES[shade]
            else:
                onset, held = SHADES[shade], self._faded[shade][0]
            for column in range(max(first, shown.start), min(last + 1, shown.stop)):
                cells.setdefault((y, column - shown.start), {})[part] = onset if column == first else held
        return cells

    def _halves(self, colours: dict[int, Rgb]) -> Cell:
        if len(colours) == 1:
            [(part, colour)] = colours.items()
            return "▀▄"[part], self.inks(colour)
        return ("▀", self.inks(colours[0], colours[1])) if self.inks.grounds else ("█", self.inks(colours[0]))

    def _dots(self, colours: dict[int, Rgb]) -> Cell:
        return chr(_BRAILLE + sum(_DOTS[part] for part in colours)), self.inks(
            colours[min(colours)], bold=True
        )
