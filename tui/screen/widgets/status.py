"""The status line: which settings play, what is switched on, and where the music goes."""

from rich.cells import cell_len
from rich.segment import Segment

from rules.catalogue import RULES
from rules.palettes.palette import CORNERS, Pad
from rules.palettes.palette_file import emotion_pad
from tui.screen.colours import ALARM, COOL, Colours
from tui.screen.controller import Controller
from tui.screen.widgets.panel import Panel
from tui.screen.widgets.rows import Row, fitted, spread, width_of, wrapped

_RECORDING = "● REC"
_LABELS = {rule.name: rule.label for rule in RULES}
_LEAST_ROUTE, _VOICE_COLUMNS = 10, 18  # columns
_MOST_TROUBLE_LINES = 2


class Status(Panel):
    def __init__(self, controller: Controller, colours: Colours) -> None:
        super().__init__(colours)
        self.controller = controller

    def subject(self) -> object:
        return self._playing(), self._badges(), self._route(), self._lateness()

    def draw(self) -> list[Row]:
        colours, badges = self.colours, self._badges()
        left = [Segment(f" {fitted(self._playing(), self.columns // 2)}", colours.strong)]
        margin = " " * (width_of(left) + sum(cell_len(badge) + 3 for badge in badges) < self.columns)
        for badge in badges:
            style = colours.badge(ALARM if badge == _RECORDING else COOL)
            left += [Segment(" ", colours.text), Segment(margin + badge + margin, style)]
        right = [Segment(self._lateness(), colours.muted)]
        if (room := self.columns - width_of(left) - width_of(right) - 3) >= _LEAST_ROUTE:
            left.append(Segment(f"  {fitted(self._route(), room)}", colours.muted))
        return [spread(left, right if room >= 0 else [], self.columns, colours.text)]

    def _playing(self) -> str:
        snapshot = self.controller.snapshot
        name = snapshot.setting or "own settings"
        if name == "pad" and snapshot.pad:
            name = f"pad, {_towards(self.controller.session.pad or emotion_pad(), *snapshot.pad)}"
        elif name == "kept":
            name = "the kept settings"
        name = f"{name.removesuffix(', changed')}, changed" if snapshot.changed else name
        return name + {"deadpan": " (a goes back)", "kept": " (j goes back)"}.get(
            snapshot.comparing or "", ""
        )

    def _badges(self) -> list[str]:
        controller, snapshot = self.controller, self.controller.snapshot
        aids, control = snapshot.rehearsal, controller.live_run.remotes.control
        step = f" +{100 * aids.speed_step:.0f}" if aids.loop and aids.speed_step and aids.speed < 1 else ""
        badges = (
            controller.session.recording and _RECORDING,
            control and control.learning and f"learn {control.learning}",
            snapshot.replaying and "replay",
            snapshot.accompanying and f"you play {fitted(snapshot.accompanying.part or '', _VOICE_COLUMNS)}",
            snapshot.options["tuning"] != "sliders" and f"{snapshot.options['tuning']} tuning",
            aids.spotlight and f"only {_LABELS[aids.spotlight]}",
            aids.speed != 1 and f"speed {aids.speed:.0%}{step}",
            aids.baton != "off" and f"baton {aids.baton}",
            aids.fermatas == "hold" and "fermatas held",
            aids.loop and "loop {}–{}".format(*aids.loop),
            aids.bars and not aids.loop and "bars {}–{}".format(*aids.bars),
            aids.solo and f"solo {self._voices(aids.solo)}",
            aids.mute and f"mute {self._voices(aids.mute)}",
            aids.transpose and f"transpose {aids.transpose:+}",
            aids.count_in and "count-in",
            aids.metronome and "click",
            aids.clock and "clock",
        )
        return [badge for badge in badges if isinstance(badge, str)]

    def _voices(self, voices: frozenset[int]) -> str:
        named = (row.name for row in self.controller.forecast.voices if row.numbers == voices)
        return fitted(
            next(named, f"{len(voices)} voices").strip().lower().removeprefix("the "), _VOICE_COLUMNS
        )

    def _route(self) -> str:
        controller, session = self.controller, self.controller.session
        style = controller.snapshot.style and f"{controller.snapshot.style} style"
        route, curves = f"out {session.report.output}", ""
        if controller.shows_rules:
            route += f" ({session.instrument.name})"
            curves = "Bresin's curves" * (controller.snapshot.options["articulation"] == "bresin")
        return " · ".join(filter(None, (style, curves, route)))

    def _lateness(self) -> str:
        return f"  late {self.controller.session.report.lateness_ms:.1f} ms " * self.controller.shows_rules


def _towards(pad: Pad, x: float, y: float) -> str:
    """The corner that the point is nearest to, or the two that it lies between."""
    pulls = [x * right + y * top for right, top in CORNERS.values()]
    names = [corner.name for corner, pull in zip(pad.corners, pulls, strict=True) if pull > 0.7 * max(pulls)]
    return " and ".join(names) or "centre"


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
