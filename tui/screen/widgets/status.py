"""The status line: what is switched on, where the music goes, and how punctually."""

from rich.segment import Segment

from rules.catalogue import RULES
from tui.screen.colours import ALARM, COOL, Colours
from tui.screen.controller import Controller
from tui.screen.widgets.panel import Panel
from tui.screen.widgets.rows import Row, fitted, spread, width_of, wrapped

_RECORDING = "● REC"
_LABELS = {rule.name: rule.label for rule in RULES}
_LEAST_ROUTE = 12  # columns
_MOST_TROUBLE_LINES = 2


class Status(Panel):
    def __init__(self, controller: Controller, colours: Colours) -> None:
        super().__init__(colours)
        self.controller = controller

    def subject(self) -> object:
        return self._badges(), self._route(), self._lateness()

    def draw(self) -> list[Row]:
        colours, left = self.colours, []
        for badge in self._badges():
            style = colours.badge(ALARM if badge == _RECORDING else COOL)
            left += [Segment(" ", colours.text), Segment(f" {badge} ", style)]
        right = [Segment(f"  {self._lateness()} ", colours.muted)]
        if (room := self.columns - width_of(left) - width_of(right) - 1) >= _LEAST_ROUTE:
            left.append(Segment(f" {fitted(self._route(), room)}", colours.muted))
        return [spread(left, right if room >= 0 else [], self.columns, colours.text)]

    def _badges(self) -> list[str]:
        controller, snapshot = self.controller, self.controller.snapshot
        aids, control = snapshot.rehearsal, controller.live_run.control
        badges = (
            controller.session.recording and _RECORDING,
            control and control.learning and f"learn {control.learning}",
            snapshot.replaying and "replay",
            snapshot.swapped and "B",
            aids.spotlight and f"only {_LABELS[aids.spotlight]}",
            aids.baton != "off" and f"baton {aids.baton}",
            aids.loop and "loop {}–{}".format(*aids.loop),
            aids.solo and "solo",
            aids.mute and "mute",
            aids.transpose and f"transpose {aids.transpose:+}",
            aids.count_in and "count-in",
            aids.metronome and "click",
            aids.clock and "clock",
        )
        return [badge for badge in badges if isinstance(badge, str)]

    def _route(self) -> str:
        controller, session = self.controller, self.controller.session
        curves = "Bresin's curves" * (controller.snapshot.options["articulation"] == "bresin")
        style = controller.snapshot.style and f"{controller.snapshot.style} style"
        route = f"out {session.report.output} ({session.instrument.name})"
        parts = f"{controller.palette_name} palette", style, curves, route
        return " · ".join(filter(None, parts))

    def _lateness(self) -> str:
        return f"late {self.controller.session.report.lateness_ms:.1f} ms"


class Trouble(Panel):
    """Why nothing can be heard. It takes no room while all is well."""

    def __init__(self, controller: Controller, colours: Colours) -> None:
        super().__init__(colours)
        self.controller = controller

    def text(self, columns: int) -> list[str]:
        session = self.controller.session
        if session.death:
            text = f"Stopped: {session.death}. Space starts a new one."
        elif session.report.fault:
            text = f"Paused until the output is back (d chooses another): {session.report.fault}."
        elif self.controller.live_run.silence:
            text = self.controller.live_run.silence
            if len(text) > columns - 2:
                text = f"{text.partition(';')[0]}; d chooses an output, ! tells more"
        else:
            return []
        return wrapped(text, columns - 2)[:_MOST_TROUBLE_LINES]

    def subject(self) -> object:
        return (
            self.controller.session.death,
            self.controller.session.report.fault,
            self.controller.live_run.silence,
        )

    def draw(self) -> list[Row]:
        return [[Segment(f" {line}", self.colours(ALARM))] for line in self.text(self.columns)]
