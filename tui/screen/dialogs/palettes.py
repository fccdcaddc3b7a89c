"""Choosing palettes and styles, and saving the present settings."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from rules.config.presets import Presets
from rules.config.tomlfile import spelled
from rules.palettes.controls import NEUTRAL, PLAIN_OPTIONS
from rules.palettes.palette import Palette
from rules.palettes.palette_file import (
    EMOTIONS,
    PALETTES,
    listed_palettes,
    load_emotion,
    load_palette,
    save_palette,
)
from rules.styles.style_file import STYLES, load_style
from sequencer import commands as c
from tui.reports.presets import Described, described
from tui.screen import choices
from tui.screen.actions import glide_to_emotion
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
) -> None:
    title = presets.what.capitalize()
    browser = Browser(app, f"{title} file", (".toml",), lambda path: use(str(path.absolute())))
    items = [
        *first,
        *(
            Item(name, words, partial(use, name), name == spelled(present))
            for name, words in described(presets, load)
        ),
        Item("A file…", "Look for a .toml file", browser.show),
    ]
    choose(app, title, partial(matching, items))


def choose_palette(app: Host) -> None:
    """An emotion is listed once, and does what its key does."""
    controller, present = app.controller, app.controller.snapshot.setting

    def use(source: str) -> None:
        controller.send(*choices.to_palette(load_palette(source)))

    listed = listed_palettes()
    emotions = [
        Item(
            name, load_emotion(name).description, partial(glide_to_emotion, controller, name), name == present
        )
        for name in EMOTIONS
        if name not in listed
    ]
    rows = [row for row in described(PALETTES, load_palette) if row[0] in listed]
    rows.sort(key=lambda row: (row[0] != "default", row[0] != choices.DEADPAN))
    items = [Item(name, words, partial(use, name), name == spelled(present)) for name, words in rows]
    browser = Browser(app, "Palette file", (".toml", ".pal"), lambda path: use(str(path.absolute())))
    file = Item("A file…", "Look for a .toml or .pal file", browser.show)
    choose(app, "Palette", partial(matching, [*items[:2], *emotions, *items[2:], file]))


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
        controller.send(c.Set(name=name))
        controller.messages.say(f"Saved as {path}")

    prompt(app, "Save as a palette", "A name for these settings, for the chooser and for --palette.", accept)
