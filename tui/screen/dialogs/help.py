"""Help, the command palette and the log of messages."""

from collections.abc import Mapping, Sequence
from functools import partial

from rules.onset import bresin
from rules.palettes.controls import control_for
from tui.screen.dialogs.chooser import choose, matching
from tui.screen.dialogs.menu import Item
from tui.screen.dialogs.options import use_named
from tui.screen.dialogs.page import Page
from tui.screen.host import Action, Host
from tui.screen.widgets.control import ARROWS

Groups = Mapping[str, Sequence[Action]]
_ABOUT = {
    "The screen": [
        ("piano roll", "Blue is soft and red is loud; pale notes are to come"),
        ("tempo, level", "As played, and beyond the playhead as forecast"),
        ("dimmed slider", "It does nothing in this piece"),
        ("late", "Beside the rules: how late MIDI leaves, at the 95th percentile"),
    ],
    "The mouse": [
        ("drag", "Move the pad's point or a slider"),
        ("wheel", "On a track, step the slider; on the names, choose one"),
        ("right button", "Reset a slider"),
        ("click", "On the position bar, go to that bar"),
    ],
}
_ARROW_LINES = [
    ("arrows", "Move the point; or choose (↑↓) and move (←→) a slider"),
    ("shift+arrows", "The same in fine steps"),
]


def show_help(app: Host, groups: Groups) -> None:
    sections = {}
    for group, actions in groups.items():
        lines = [(_keys(action), action.title) for action in actions if not _is_arrow(action)]
        sections[group] = _ARROW_LINES * any(map(_is_arrow, actions)) + lines
    app.push_screen(Page(app, "Help", sections | _ABOUT))


def show_messages(app: Host) -> None:
    session = app.controller.session
    troubles = filter(None, (session.death, session.report.fault, app.controller.live_run.silence))
    texts = [*troubles, *(message.text for message in reversed(app.controller.messages.log))] or [
        "There are none."
    ]
    app.push_screen(Page(app, "Messages", {"The latest first": [("·", text) for text in texts]}))


def choose_command(app: Host, groups: Groups) -> None:
    sliders = app.main.sliders
    items = [
        Item(action.title, _keys(action), partial(app.press, action.keys[0]), sentence=" ")
        for actions in groups.values()
        for action in actions
        if not _is_arrow(action)
    ]
    items += [
        Item(
            slider.label,
            "slider" if slider.simple else "rule",
            partial(sliders.select, slider),
            sentence=slider.sentence,
        )
        for slider in (*sliders.simple, *sliders.rules)
        if "." not in slider.target
    ]
    items += [
        Item(
            f"{control_for(rule).label}: {name}",
            "Bresin's setting",
            partial(use_named, app.controller, rule, name),
        )
        for rule, names in bresin.NAMED.items()
        for name in names
    ]
    choose(app, "Commands", partial(matching, items))


def _keys(action: Action) -> str:
    return " ".join(action.keys)


def _is_arrow(action: Action) -> bool:
    return action.keys[0].removeprefix("shift+") in ARROWS
