"""The pad: a point among four corner palettes, moved by mouse or arrow keys."""

from functools import cache, lru_cache

from rich.cells import cell_len
from rich.segment import Segment
from textual import events

from rules.palettes.palette import CORNERS, Pad
from rules.palettes.palette_file import EMOTIONS, emotion_pad, load_emotion
from tui.screen.colours import BRIGHT, CORNER_COLOURS, GROUND, TEXT, Colours, Rgb, blend
from tui.screen.controller import Controller
from tui.screen.widgets.control import Control
from tui.screen.widgets.rows import Cell, Row, fitted, joined

_STEP, _FINE_STEP = 0.2, 0.04
_OTHER_KEYS = "0 goes back, tab goes to the sliders, and t taps the beat."
_NAMES_FROM = 29  # columns; a narrower pad marks an emotion with its key alone
_CORNER_TINT, _MIDDLE_TINT = 0.5, 0.08  # the share of colour in the background, at a corner and in the middle


class EmotionPad(Control):
    def __init__(self, controller: Controller, colours: Colours) -> None:
        super().__init__(controller, colours)
        self._painted: object = None
        self._field: list[list[Cell]] = []
        self._field_rows: list[Row] = []

    @property
    def pad(self) -> Pad:
        return self.controller.session.pad or emotion_pad()

    def subject(self) -> object:
        return (
            self.active,
            self.controller.session.pad,
            self.controller.snapshot.pad,
            self.controller.shows_rules,
        )

    def draw(self) -> list[Row]:
        colours, point = self.colours, self.controller.snapshot.pad
        if (painted := (self.columns, self.lines, self.controller.session.pad)) != self._painted:
            self._painted, self._field = painted, self._paint()
            self._field_rows = [joined(cells) for cells in self._field]
        x, y = self._cell(*(point or (0.0, 0.0)))
        cells, rows = self._field[y].copy(), self._field_rows.copy()
        if point:
            x = min(self._width - 2, max(1, x))
            _write(cells, x - 1, [(sign, colours.badge(BRIGHT)) for sign in " ● "])
        else:
            _write(cells, x, [("○", colours(BRIGHT, self._ground(x, y), bold=True))])
        rows[y] = joined(cells)
        title = "Emotion" if self.pad == emotion_pad() else "Pad"
        aside = f"{point[0]:+.2f} {point[1]:+.2f}" if point and self.controller.shows_rules else ""
        heading = self.heading(title, self._width, active=self.active, aside=aside)
        return [[Segment(" ", colours.text), *row] for row in (heading, *rows)]

    def nudge(self, right: int, up: int, *, fine: bool) -> None:
        (x, y), step = self.controller.point(), _FINE_STEP if fine else _STEP
        self.controller.move_pad(x + right * step, y + up * step)

    def reset(self) -> None:
        self.controller.go_to_opening()

    def explanation(self) -> tuple[str, str]:
        axes = f"{self.pad.x_axis or 'x'} grows to the right, and {self.pad.y_axis or 'y'} upwards"
        if self.pad == emotion_pad() and not self.controller.shows_rules:
            axes = "right is brighter, and up is livelier"
        return (
            "Pad",
            f"Drag the point or use the arrows: {axes}. {_OTHER_KEYS}",
        )

    def knob_targets(self) -> tuple[str, ...]:
        return "pad-x", "pad-y"

    def press(self, event: events.MouseEvent) -> bool:
        return event.y > 0

    def drag(self, event: events.MouseEvent) -> None:
        self.controller.move_pad(*self._point(event.pointer_x - 1, event.pointer_y - 1))

    @property
    def _width(self) -> int:
        return max(3, self.columns - 2)

    @property
    def _height(self) -> int:
        return max(2, self.lines - 1)

    def _cell(self, x: float, y: float) -> tuple[int, int]:
        return round((x + 1) / 2 * (self._width - 1)), round((1 - y) / 2 * (self._height - 1))

    def _point(self, column: float, line: float) -> tuple[float, float]:
        return 2 * column / (self._width - 1) - 1, 1 - 2 * line / (self._height - 1)

    def _ground(self, column: int, line: int) -> Rgb:
        if not self.colours.tints:
            return GROUND
        return _tint(*self._point(column - column % 2, line))  # two cells make a square

    def _paint(self) -> list[list[Cell]]:
        field = [[self._blank(x, y) for x in range(self._width)] for y in range(self._height)]
        if self.pad == emotion_pad():
            for key, name, place in _emotion_marks():
                x, y = self._cell(*place)
                y = min(self._height - 2, max(1, y))  # the first and last lines are the corners'
                words = f"{name} " * (self._width >= _NAMES_FROM)
                if place[0] > 0:  # the key is the mark, and the name lies towards the middle
                    self._label(field, f" {words}{key} ", x - 1 - len(words), y, TEXT)
                else:
                    self._label(field, f" {key} {words}", x - 1, y, TEXT)
        for corner, place, colour in zip(self.pad.corners, CORNERS.values(), CORNER_COLOURS, strict=True):
            name = fitted(corner.name.upper(), self._width // 2 - 2)
            lit = blend(colour, BRIGHT, 0.6) if self.colours.tints else colour
            self._label(field, f" {name} ", *self._cell(*place), lit, bold=True)
        return field

    def _blank(self, x: int, y: int) -> Cell:
        middle_x, middle_y = self._cell(0.0, 0.0)
        ground, on_axis = self._ground(x, y), x == middle_x or y == middle_y
        if (x - middle_x) % 2 or (self.colours.tints and not on_axis):
            return " ", self.colours(TEXT, ground)
        faint = self.colours.tints or not on_axis
        return "·", self.colours(blend(ground, _colour(*self._point(x, y)), 0.5 if faint else 0.9), ground)

    def _label(
        self, field: list[list[Cell]], text: str, x: int, y: int, colour: Rgb, *, bold: bool = False
    ) -> None:
        x = max(0, min(x, self._width - cell_len(text)))
        # A wide or combining letter would not keep to its cell when the point passes over it.
        letters = "".join(letter if cell_len(letter) == 1 else "?" * cell_len(letter) for letter in text)
        styles = (self.colours(colour, self._ground(x + at, y), bold=bold) for at in range(len(letters)))
        _write(field[y], x, list(zip(letters, styles, strict=True)))


def _colour(x: float, y: float) -> Rgb:
    top_right, bottom_right, top_left, bottom_left = CORNER_COLOURS
    top, bottom = blend(top_left, top_right, (x + 1) / 2), blend(bottom_left, bottom_right, (x + 1) / 2)
    return blend(bottom, top, (y + 1) / 2)


@lru_cache(maxsize=8)
def _tint(x: float, y: float) -> Rgb:
    return blend(GROUND, _colour(x, y), _MIDDLE_TINT + (_CORNER_TINT - _MIDDLE_TINT) * (x * x + y * y) / 2)


def _write(cells: list[Cell], x: int, new: list[Cell]) -> None:
    cells[x : x + len(new)] = new[: len(cells) - x]


@cache
def _emotion_marks() -> list[tuple[str, str, tuple[float, float]]]:
    places = {name: load_emotion(name).place for name in EMOTIONS}
    return [(str(key), name, place) for key, (name, place) in enumerate(places.items(), 1) if place]
