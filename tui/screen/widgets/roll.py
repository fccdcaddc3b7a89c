"""The piano roll. Notes pass a fixed playhead, coloured by loudness, and paler while they are yet to come."""

from rich.segment import Segment

from sequencer.events import AT_REST
from tui.screen.colours import BRIGHT, SHADES, Colours, Rgb, blend, shade_of
from tui.screen.controller import Controller
from tui.screen.widgets.panel import Panel
from tui.screen.widgets.rows import Cell, Row, joined, wrapped

GUTTER = 12  # columns for the labels of the roll and the traces
_PLAYHEAD = 0.4  # of the width
_BRAILLE, _DOTS = 0x2800, (0x09, 0x12, 0x24, 0xC0)  # a cell's four rows of dots
_MOST_SEMITONES_IN_A_HALF = 2.5  # of a cell; beyond this, notes are drawn with dots

_SOUNDING = [blend(shade, BRIGHT, 0.45) for shade in SHADES]
_FADES = 0.25, 0.42, 0.58  # of a held note, of an onset that is to come, and of the rest of that note


def window(now: int, columns: int) -> range:
    """The forecast's columns that a panel of this width shows."""
    span = max(1, columns - GUTTER - 1)
    first = now - int(span * _PLAYHEAD)
    return range(first, first + span)


class Roll(Panel):
    def __init__(self, controller: Controller, colours: Colours) -> None:
        super().__init__(colours)
        self.controller = controller
        self._faded = [[colours.faded(shade, share) for share in _FADES] for shade in SHADES]

    def subject(self) -> object:
        forecast = self.controller.forecast
        return forecast, forecast.now, forecast.revision, self.controller.snapshot.state, self._review()

    def draw(self) -> list[Row]:
        forecast, colours = self.controller.forecast, self.colours
        if not forecast.piece.notes:
            return []
        if review := self._review():
            return [
                [Segment(f" {line}", colours.text)]
                for text in review
                for line in wrapped(text, self.columns - 2)
            ]
        shown = window(forecast.now, self.columns)
        empty = [("│" if column in forecast.bars else " ", colours.faint) for column in shown]
        empty[forecast.now - shown.start] = "┃", colours.muted
        canvas = [empty.copy() for _ in range(self.lines)]
        self._number_bars(canvas[0], shown)
        parts = 2 if forecast.highest - forecast.lowest <= _MOST_SEMITONES_IN_A_HALF * 2 * self.lines else 4
        for (y, x), parts_rgb in self._paint(shown, parts).items():
            canvas[y][x] = self._halves(parts_rgb) if parts == 2 else self._dots(parts_rgb)
        octaves = range(forecast.lowest + -forecast.lowest % 12, forecast.highest + 1, 12)
        labels = {self._height(pitch, parts) // parts: f"C{pitch // 12 - 1}" for pitch in octaves}
        return [
            [Segment(f"{labels.get(y, ''):>{GUTTER - 1}} ", colours.muted), *joined(cells)]
            for y, cells in enumerate(canvas)
        ]

    def _review(self) -> list[str]:
        """It takes the notes' place between a soloist's run-throughs."""
        snapshot = self.controller.snapshot
        return self.controller.review if snapshot.accompanying and snapshot.state in AT_REST else []

    def _height(self, pitch: int, parts: int) -> int:
        """In parts of a cell from the top. A tall roll leaves its first line to the bar numbers."""
        forecast, top = self.controller.forecast, parts if self.lines > 8 else 0
        share = (forecast.highest - pitch) / (forecast.highest - forecast.lowest)
        return top + round(share * (self.lines * parts - 1 - top))

    def _number_bars(self, cells: list[Cell], shown: range) -> None:
        for x, column in enumerate(shown):
            if (number := self.controller.forecast.bars.get(column)) is not None:
                for at, digit in zip(range(x + 1, len(cells)), str(number), strict=False):
                    cells[at] = digit, self.colours.muted

    def _paint(self, shown: range, parts: int) -> dict[tuple[int, int], dict[int, Rgb]]:
        """The colour of each part of each cell that a note crosses."""
        forecast, playing = self.controller.forecast, self.controller.snapshot.state in ("playing", "waiting")
        cells: dict[tuple[int, int], dict[int, Rgb]] = {}
        for pitch, first, last, level_db in forecast.marks(shown.start, shown.stop - 1):
            (y, part), shade = divmod(self._height(pitch, parts), parts), shade_of(level_db)
            if first > forecast.now:
                _, onset, held = self._faded[shade]
            elif playing and last >= forecast.now:
                onset, held = _SOUNDING[shade], SHADES[shade]
            else:
                onset, held = SHADES[shade], self._faded[shade][0]
            for column in range(max(first, shown.start), min(last + 1, shown.stop)):
                cells.setdefault((y, column - shown.start), {})[part] = onset if column == first else held
        return cells

    def _halves(self, parts_rgb: dict[int, Rgb]) -> Cell:
        if len(parts_rgb) == 1:
            [(part, colour)] = parts_rgb.items()
            return "▀▄"[part], self.colours(colour)
        return (
            ("▀", self.colours(parts_rgb[0], parts_rgb[1]))
            if self.colours.grounds
            else ("█", self.colours(parts_rgb[0]))
        )

    def _dots(self, parts_rgb: dict[int, Rgb]) -> Cell:
        return chr(_BRAILLE + sum(_DOTS[part] for part in parts_rgb)), self.colours(
            parts_rgb[min(parts_rgb)], bold=True
        )
