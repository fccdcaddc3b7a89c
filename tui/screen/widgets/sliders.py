"""The sliders as one widget: the first screen's few, or every rule's in columns and pages."""

from statistics import fmean

from rich.segment import Segment
from textual import events

from rules.errors import SettingsError
from rules.palettes.controls import NEUTRAL
from tui.screen import choices
from tui.screen.colours import ACCENT, COOL, FAINT, MUTED, Colours, blend
from tui.screen.controller import Controller
from tui.screen.widgets.control import Control
from tui.screen.widgets.rows import Row, joined, padded
from tui.screen.widgets.slider import Line, Slider, in_columns, simple_sliders, sliders

_SIMPLE_LABEL, _LABEL, _READING = 12, 21, 9  # columns, with their margins
_LEAST_WIDTH = 42
_IDLE = blend(FAINT, MUTED, 0.4)
_RIGHT_BUTTON = 3


class Sliders(Control):
    def __init__(self, controller: Controller, colours: Colours) -> None:
        super().__init__(controller, colours)
        self._split: set[str] = set()
        self.simple = simple_sliders()
        self._rules: list[Slider] = []
        self._listed: object = None
        self._targets = {False: "tempo", True: "tempo"}  # the chosen slider, without and with the rules
        self._pages: list[list[list[Line]]] = []
        self._paged: object = None
        self._grip = 0  # the middle of the track that is being dragged
        self._made: dict[str, tuple[object, Row]] = {}

    @property
    def rules(self) -> list[Slider]:
        effective = self.controller.forecast.effective
        if (listed := (effective, frozenset(self._split))) != self._listed:
            self._listed, self._rules = listed, sliders(self._split, effective)
        return self._rules

    @property
    def all(self) -> list[Slider]:
        return self.rules if self.controller.shows_rules else self.simple

    @property
    def current(self) -> Slider:
        return next(s for s in self.all if s.target == self._targets[self.controller.shows_rules])

    def subject(self) -> object:
        snapshot = self.controller.snapshot
        return (
            self.active,
            self.current,
            self.all,
            snapshot.values,
            snapshot.rehearsal.spotlight,
            self.controller.forecast.effective,
        )

    def draw(self) -> list[Row]:
        number = self._page_number()
        page, rows, current = self._pages[number], [], self.current
        aside = f"‹ {number + 1}/{len(self._pages)} ›" if len(self._pages) > 1 else ""
        aside = f"enter: {'back' if self.controller.shows_rules else 'every rule'} {aside}".strip()
        for y in range(self.lines):
            row: Row = []
            for column in page:
                line = column[y] if y < len(column) else ""
                if isinstance(line, Slider):
                    row += self._row(line, chosen=self.active and line is current)
                elif line:
                    active = self.active and line == current.group
                    note = aside if y == 0 and column is page[-1] else ""
                    margin = Segment(" ", self.colours.text)
                    row += [margin, *self.heading(line, self._width - 2, active=active, aside=note), margin]
                else:
                    row.append(Segment(" " * self._width, self.colours.text))
            rows.append(row)
        return rows

    def nudge(self, right: int, up: int, *, fine: bool) -> None:
        if up:
            self.select(self.all[(self.all.index(self.current) - up) % len(self.all)])
        else:
            self.controller.set_values(self.current.nudged(self.controller.values(), right, fine=fine))

    def reset(self) -> None:
        """A rule goes to neutral, and a slider of the first screen to where it opened."""
        slider, opening = self.current, choices.opening(self.controller.snapshot).values
        back = opening if slider.simple and opening else NEUTRAL
        self.controller.set_values({name: back[name] for name in slider.names})

    def select(self, slider: Slider) -> None:
        self.controller.shows_rules = slider.simple is None
        self._targets[self.controller.shows_rules] = slider.target
        self.activate()

    def turn_group(self, step: int) -> None:
        every = [*self.simple, *self.rules]
        groups = list(dict.fromkeys(slider.group for slider in every))
        group = groups[(groups.index(self.current.group) + step) % len(groups)]
        self.select(next(slider for slider in every if slider.group == group))

    def split(self) -> None:
        """Show or hide a slider for each side of the present rule."""
        rule = self.current.rule
        if rule is None or len(rule.sides) < 2:
            raise SettingsError("Only a rule with several sides can be split; enter shows every rule")
        self._split ^= {rule.name}
        self.select(next(slider for slider in self.rules if slider.target == rule.name))

    def explanation(self) -> tuple[str, str]:
        slider, values = self.current, self.controller.snapshot.values
        sentence = slider.sentence
        if not self._has_effect(slider):
            sentence += " It does nothing in this piece."
        elif slider.reading(slider.positions(values)) == "mixed":
            sides = ", ".join(f"{side.partition('.')[2]} {values[side]:.2f}" for side in slider.names)
            sentence += f" Now {sides}."
        elif slider.simple:
            sentence += " Use the arrows or drag it; 0 puts it back, and z undoes."
        return slider.title, sentence

    def knob_targets(self) -> tuple[str, ...]:
        return ("slider-" * bool(self.current.simple) + self.current.target,)

    def press(self, event: events.MouseEvent) -> bool:
        line = self._line_at(event)
        if not isinstance(line, Slider):
            if event.y == 0 and len(self._pages) > 1 and event.x >= self.columns - 11:  # ‹ 1/6 ›
                self._turn_page(-1 if event.x < self.columns - 6 else 1)
            elif event.y == 0:
                self.controller.shows_rules ^= True
            return False
        self.select(line)
        self._grip = event.x - event.x % self._width + self._label + self._half
        if event.button == _RIGHT_BUTTON:
            self.reset()
        return event.button != _RIGHT_BUTTON and abs(event.x - self._grip) <= self._half

    def drag(self, event: events.MouseEvent) -> None:
        value = self.current.value((event.pointer_x - self._grip) / self._half)
        self.controller.set_values(self.current.moved(self.controller.values(), value))

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        self._wheel(event, 1)

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        self._wheel(event, -1)

    def _wheel(self, event: events.MouseEvent, step: int) -> None:
        """Over a track the wheel moves that slider; over the names it moves among them."""
        line = self._line_at(event)
        if isinstance(line, Slider) and event.x % self._width >= self._label:
            self.select(line)
            self.nudge(step, 0, fine=event.shift or event.ctrl)
        else:
            self.nudge(0, step, fine=False)

    @property
    def _across(self) -> int:
        return max(1, self.columns // _LEAST_WIDTH) if self.controller.shows_rules else 1

    @property
    def _label(self) -> int:
        return _LABEL if self.controller.shows_rules else _SIMPLE_LABEL

    @property
    def _width(self) -> int:
        return max(1, self.columns // self._across)

    @property
    def _half(self) -> int:
        """The cells on each side of a track's middle."""
        return max(1, (self._width - self._label - _READING - 1) // 2)

    def _page_number(self) -> int:
        if (paged := (self.all, self.lines, self._across)) != self._paged:
            columns = in_columns(self.all, self.lines, spaced=True)
            if len(columns) > self._across:
                columns = in_columns(self.all, self.lines, spaced=False)
            self._paged = paged
            self._pages = [columns[at : at + self._across] for at in range(0, len(columns), self._across)]
        return next(n for n, page in enumerate(self._pages) if any(self.current in lines for lines in page))

    def _turn_page(self, step: int) -> None:
        page = self._pages[(self._page_number() + step) % len(self._pages)]
        self.select(next(line for line in page[0] if isinstance(line, Slider)))

    def _line_at(self, event: events.MouseEvent) -> Line:
        number, across = self._page_number(), event.x // self._width
        column = self._pages[number][across] if 0 <= across < len(self._pages[number]) else []
        return column[event.y] if 0 <= event.y < len(column) else ""

    def _has_effect(self, slider: Slider) -> bool:
        return not self.controller.forecast.effective.isdisjoint(slider.names)

    def _row(self, slider: Slider, *, chosen: bool) -> Row:
        snapshot = self.controller.snapshot
        spotlight, values = snapshot.rehearsal.spotlight, slider.positions(snapshot.values)
        excluded = bool(spotlight and slider.rule and slider.rule.name != spotlight)
        lit = self._has_effect(slider) and not excluded
        subject, made = (values, chosen, lit, self._width, self._label), self._made.get(slider.target)
        if not made or made[0] != subject:
            made = self._made[slider.target] = subject, self._make_row(slider, values, chosen, lit)
        return made[1]

    def _make_row(self, slider: Slider, values: list[float], chosen: bool, lit: bool) -> Row:
        colours, half = self.colours, self._half
        fill = colours(ACCENT if chosen else COOL if lit else _IDLE)
        end = round(half * slider.share(fmean(values)))
        cells = [
            ("━", fill) if min(0, end) <= x <= max(0, end) else ("─" if lit else "╌", colours.faint)
            for x in range(-half, half + 1)
        ]
        cells[half] = "┿", fill
        for value in values:
            cells[half + round(half * slider.share(value))] = "●" if lit else "○", fill
        words = colours.accent if chosen else colours.text if lit else colours(_IDLE)
        reading = slider.reading(values)
        return [
            Segment((" ▸" if chosen else "  ") + padded(slider.label, self._label - 3) + " ", words),
            *joined(cells),
            Segment(f"{reading} ".rjust(self._width - self._label - len(cells)), words),
        ]
