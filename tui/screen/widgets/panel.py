"""The base of all our widgets: it redraws only when what it shows has changed, and only those lines."""

from rich.segment import Segment
from textual import events
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from tui.screen.colours import Colours
from tui.screen.widgets.rows import Row, fitted, width_of


class Panel(Widget):
    ALLOW_SELECT = False

    def __init__(self, colours: Colours) -> None:
        super().__init__()
        self.colours = colours
        self.columns = self.lines = 0
        self._shown: object = None
        self._rows: list[Row] = []
        self._strips: list[Strip] = []

    def subject(self) -> object:
        """All that the drawing depends on, besides the size."""
        return None

    def draw(self) -> list[Row]:
        raise NotImplementedError

    def redraw(self) -> None:
        subject = self.columns, self.lines, self.subject()
        if subject == self._shown or not (self.columns and self.lines):
            return
        self._shown, changed = subject, []
        for y, row in enumerate([*self.draw(), *[[]] * self.lines][: self.lines]):
            if row != self._rows[y]:
                self._rows[y], self._strips[y] = row, self._strip(row)
                changed.append(Region(0, y, self.columns, 1))
        if changed:
            self.refresh(*changed)

    def heading(self, title: str, width: int, *, active: bool, aside: str = "") -> Row:
        """A ruled line. The part that has the keys is ruled heavily, which shows without colour too."""
        colours = self.colours
        rule, style = ("━", colours.accent) if active else ("─", colours.faint)
        left = [
            Segment(rule, style),
            Segment(f" {fitted(title, width - 4)} ", style if active else colours.muted),
        ]
        right = [Segment(f" {aside} ", colours.muted), Segment(rule, style)] if aside else []
        room = width - width_of(left) - width_of(right)
        if room < 0:  # the start of the aside gives way
            return self.heading(title, width, active=active, aside=aside.partition(" ")[2]) if aside else left
        return [*left, Segment(rule * room, style), *right]

    def on_resize(self, event: events.Resize) -> None:
        self.columns, self.lines = event.size
        self._rows, self._strips, self._shown = [[]] * self.lines, [self._strip([])] * self.lines, None
        self.redraw()

    def render_lines(self, crop: Region) -> list[Strip]:
        """Our rows need no borders, padding or filters, so they skip Textual's work on those."""
        strips = self._strips[crop.y : crop.bottom]
        strips += [self._strip([]) for _ in range(crop.height - len(strips))]
        if (crop.x, crop.width) == (0, self.columns):
            return strips
        return [strip.crop_extend(crop.x, crop.right, self.colours.text) for strip in strips]

    def _strip(self, row: Row) -> Strip:
        segments = [segment for segment in row if segment.text]
        return Strip(Segment.adjust_line_length(segments, self.columns, self.colours.text), self.columns)
