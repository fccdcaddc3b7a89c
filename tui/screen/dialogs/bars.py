"""Going to a place, and looping some bars."""

from sequencer import commands as c
from sequencer.rehearsal import bar_range, checked
from tui.screen.dialogs.prompt import prompt
from tui.screen.host import Host


def go_to(app: Host) -> None:
    forecast = app.controller.forecast
    marks = list(dict.fromkeys(mark.text for mark in forecast.piece.rehearsal_marks))
    note = _extent(app)
    if len(forecast.places.verses) > 1:
        note += ' For a verse, type "verse 2" or "12 verse 2".'
    elif forecast.has_repeats:
        note += ' For the repeat, type "5 pass 2".'
    if marks:
        note += f" Its rehearsal marks are {', '.join(marks)}."
    prompt(app, "Go to", note, lambda text, _: app.controller.send(c.Seek(forecast.places.find(text))))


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
