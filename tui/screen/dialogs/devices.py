"""Choosing the output, the instrument that is on it, and a MIDI controller."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from sequencer.errors import OutputError
from sequencer.instruments.instrument_file import INSTRUMENTS, load_instrument
from sequencer.outputs.midi_system import PortName, list_ports
from sequencer.outputs.output import RAW
from sequencer.synth.banks import bank_files, describe_bank, where_to_get_one
from tui.reports.outputs import ALWAYS, describe
from tui.running.routing import raw_path
from tui.screen.dialogs.chooser import choose, matching
from tui.screen.dialogs.files import Browser
from tui.screen.dialogs.menu import Item
from tui.screen.dialogs.palettes import choose_preset
from tui.screen.dialogs.prompt import prompt, protect
from tui.screen.host import Host


def choose_output(app: Host) -> None:
    controller = app.controller

    def use(name: str) -> None:
        def tell(_: None) -> None:
            controller.messages.say(f"The music now goes to {controller.session.report.output}.")

        controller.jobs.start(
            f"Opening {name}",
            lambda _: controller.live_run.routing.use_output(name, lambda: controller.halted),
            tell,
        )

    def use_raw(text: str, confirmed: bool) -> None:
        path = raw_path(RAW + text)
        controller.live_run.refuse_overwriting(path)
        if path.is_file():
            protect(path, confirmed)
        use(RAW + text)

    def show(ports: list[PortName], fault: str) -> None:
        present = controller.session.report.output
        items = [
            Item(port.name, describe(port), partial(use, port.full), port.name == present) for port in ports
        ]
        for name, detail in ALWAYS.items():
            raw = partial(prompt, app, "Raw MIDI", "The path of a device, FIFO or file.", use_raw)
            in_use = name.partition(":")[0] == present.partition(":")[0]
            items.append(Item(name, detail, raw if name.startswith(RAW) else partial(use, name), in_use))
        items.append(Item("SoundFont…", "What the speaker plays on", partial(choose_soundfont, app)))
        note = "" if ports else f"No MIDI ports: {fault or 'connect an instrument, or start a synthesiser'}."
        choose(app, "Output", partial(matching, items), note=note)

    with_ports(app, show, inputs=False)


def choose_instrument(app: Host) -> None:
    controller = app.controller

    def use(source: str) -> None:
        controller.live_run.routing.use_instrument(instrument := load_instrument(source))
        controller.messages.say(f"Playing for {instrument.name}: {instrument.description}")

    choose_preset(app, INSTRUMENTS, load_instrument, use, controller.session.instrument.source)


def choose_soundfont(app: Host) -> None:
    controller = app.controller

    def use(wanted: object) -> None:
        controller.jobs.start(
            f"Opening {Path(str(wanted)).name}",
            lambda _: controller.live_run.routing.use_soundfont(str(wanted), lambda: controller.halted),
            lambda _: controller.messages.say(f"The sound is now {describe_bank(controller.session.bank)}."),
        )

    files, now = bank_files(), f"Now: {describe_bank(controller.session.bank)}."
    browser = Browser(app, "SoundFont file", (".sf2", ".sf3"), lambda path: use(path.absolute()))
    items = [
        Item("auto", "Find one on this computer", partial(use, "auto")),
        Item("built-in", "Agogic's own sound", partial(use, "built-in")),
        *(Item(path.name, str(path.parent), partial(use, path)) for path in files),
        Item("A file…", "Look for an .sf2 or .sf3 file", browser.show),
    ]
    choose(app, "SoundFont", partial(matching, items), note=now if files else where_to_get_one())


def choose_control(app: Host) -> None:
    controller = app.controller

    def use(port: PortName) -> None:
        told = f"Listening to {port.name}: n learns a knob, and with b its keys and pedals beat time."
        controller.jobs.start(
            f"Opening {port.name}",
            lambda _: controller.live_run.remotes.use_control(port.full),
            lambda _: controller.messages.say(told),
        )

    def show(ports: list[PortName], fault: str) -> None:
        if not ports:
            raise OutputError(f"No MIDI inputs: {fault or 'connect a controller'}")
        present = controller.live_run.remotes.control and controller.live_run.remotes.control.name
        items = [Item(port.name, "", partial(use, port), port.name == present) for port in ports]
        choose(app, "MIDI controller", partial(matching, items))

    with_ports(app, show, inputs=True)


def with_ports(app: Host, show: Callable[[list[PortName], str], None], *, inputs: bool) -> None:
    def find(_: object) -> tuple[list[PortName], str]:
        try:
            return list_ports(inputs=inputs), ""
        except OutputError as fault:
            return [], str(fault)

    app.controller.jobs.start("Looking for ports", find, lambda found: show(*found))
