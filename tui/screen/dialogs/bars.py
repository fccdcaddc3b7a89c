"""Going to a bar, and looping some."""

from pdmfile.values import MAX_BAR
from rules.config.tomlfile import whole
from sequencer import commands as c
from sequencer.rehearsal import bar_range, checked
from tui.screen.dialogs.prompt import prompt
from tui.screen.host import Host


def go_to_bar(app: Host) -> None:
    def accept(text: str, _: bool) -> None:
        app.controller.forecast.timeline.require(bar := whole(text, "the bar", -MAX_BAR, MAX_BAR))
        app.controller.send(c.GoTo(bar))

    prompt(app, "Go to a bar", _extent(app), accept)


def loop(app: Host) -> None:
    controller = app.controller
    if controller.aid("loop"):
        controller.rehearse(loop=None)
        return

    def accept(text: str, _: bool) -> None:
        bars = checked({"loop": bar_range(text)})["loop"]
        for bar in bars:
            controller.forecast.timeline.require(bar)
        controller.rehearse(loop=bars)

    numbers = [measure.number for measure in controller.forecast.grid.measures[controller.bar_index() :][:4]]
    prompt(app, "Loop", f"The first and the last bar. {_extent(app)}", accept, f"{numbers[0]}-{max(numbers)}")


def _extent(app: Host) -> str:
    numbers = [measure.number for measure in app.controller.forecast.grid.measures]
    return f"The piece has bars {min(numbers)} to {max(numbers)}."
