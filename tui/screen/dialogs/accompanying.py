"""Choosing the part that a person plays, the input that they play on, and how they are followed."""

from functools import partial

from rules.voices import voice_groups
from sequencer import commands as c
from sequencer.errors import OutputError
from sequencer.outputs.midi_system import PortName
from sequencer.solo import Accompany
from tui.screen.dialogs.chooser import choose, matching
from tui.screen.dialogs.devices import with_ports
from tui.screen.dialogs.menu import Item
from tui.screen.host import Host


def choose_part(app: Host) -> None:
    controller, remotes = app.controller, app.controller.live_run.remotes
    groups = voice_groups(controller.forecast.timeline.piece)
    parts = [row.name.strip().removeprefix("The ") for row in controller.forecast.voices]
    end = partial(controller.jobs.start, "Ending", lambda _: remotes.end_accompanying(), lambda _: None)
    items = [Item("Nothing", "Agogic plays every part again", end)] * bool(remotes.soloist)
    items += [Item(part, "", partial(_choose_way, app, part)) for part in dict.fromkeys([*parts, *groups])]
    choose(app, "Accompany: what do you play?", partial(matching, items))


def _choose_way(app: Host, part: str) -> None:
    items = [
        Item(
            "Follow me", "It keeps with you, through slips too", partial(_choose_input, app, Accompany(part))
        ),
        Item(
            "Wait for me", "It waits for the right notes", partial(_choose_input, app, Accompany(part, True))
        ),
    ]
    choose(app, f"Accompany {part}", partial(matching, items))


def _choose_input(app: Host, mode: Accompany) -> None:
    controller = app.controller

    def use(port: PortName) -> None:
        def begin(_: None) -> None:
            controller.review = []
            controller.messages.say(
                f"Listening to {port.name}. Start playing, or press space for an introduction."
            )

        controller.send(c.Stop(), c.Rehearse({"baton": "off"}))
        controller.jobs.start(
            f"Opening {port.name}", lambda _: controller.live_run.remotes.accompany(mode, port.full), begin
        )

    def show(ports: list[PortName], fault: str) -> None:
        if not ports:
            raise OutputError(f"No MIDI inputs: {fault or 'connect your keyboard'}")
        choose(app, "Your keyboard", partial(matching, [Item(p.name, "", partial(use, p)) for p in ports]))

    with_ports(app, show, inputs=True)
