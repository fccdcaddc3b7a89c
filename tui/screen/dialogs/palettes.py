"""Choosing palettes and styles, and saving the present settings."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from rules.config.presets import Presets
from rules.config.tomlfile import spelled
from rules.palettes.controls import NEUTRAL, PLAIN_OPTIONS
from rules.palettes.palette import Palette
from rules.palettes.palette_file import PALETTES, load_palette, save_palette
from rules.styles.style_file import STYLES, load_style
from sequencer import commands as c
from tui.reports.presets import Described, described
from tui.screen.dialogs.chooser import choose, matching
from tui.screen.dialogs.files import Browser
from tui.screen.dialogs.menu import Item
from tui.screen.dialogs.prompt import prompt, protect
from tui.screen.host import Host


def choose_preset(
    app: Host,
    presets: Presets,
    load: Callable[[str], Described],
    use: Callable[[str], None],
    present: str,
    *,
    first: Sequence[Item] = (),
    suffixes: Sequence[str] = (".toml",),
) -> None:
    title = presets.what.capitalize()
    browser = Browser(app, f"{title} file", suffixes, lambda path: use(str(path.absolute())))
    items = [
        *first,
        *(
            Item(name, words, partial(use, name), name == spelled(present))
            for name, words in described(presets, load)
        ),
        Item("A file…", f"Look for a {' or '.join(suffixes)} file", browser.show),
    ]
    choose(app, title, partial(matching, items))


def choose_palette(app: Host) -> None:
    def use(source: str) -> None:
        app.controller.use_palette(load_palette(source))

    choose_preset(app, PALETTES, load_palette, use, app.controller.palette_name, suffixes=(".toml", ".pal"))


def choose_style(app: Host) -> None:
    controller, present = app.controller, app.controller.snapshot.style
    none = Item(
        "none",
        "The sliders alone shape the articulation",
        lambda: controller.send(c.UseStyle(None)),
        not present,
    )

    def use(source: str) -> None:
        controller.send(c.UseStyle(load_style(source)))

    choose_preset(app, STYLES, load_style, use, present or "", first=[none])


def save_settings(app: Host) -> None:
    controller, snapshot = app.controller, app.controller.snapshot
    palette = Palette(
        values={name: value for name, value in snapshot.values.items() if round(value, 4) != NEUTRAL[name]},
        options={name: choice for name, choice in snapshot.options.items() if choice != PLAIN_OPTIONS[name]},
        pad=controller.session.pad,
        place=snapshot.pad and (round(snapshot.pad[0], 4), round(snapshot.pad[1], 4)),
    )

    def accept(name: str, confirmed: bool) -> None:
        protect(path := PALETTES.place_for(name), confirmed)
        save_palette(replace(palette, name=name, description=f"Saved while playing {controller.title}"), path)
        controller.palette_name = name
        controller.messages.say(f"Saved as {path}")

    prompt(app, "Save as a palette", "A name for these settings, for the chooser and for --palette.", accept)
