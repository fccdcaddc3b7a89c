"""Every key. The bindings, the help, the command palette and the manual's test all go by this table."""

from collections.abc import Callable

from rules.palettes.palette_file import EMOTIONS
from sequencer import commands as c
from tui.screen import actions, set_list
from tui.screen.dialogs import bars, devices, help, options, palettes, pieces, rehearsal, takes
from tui.screen.host import Action, Host
from tui.screen.widgets.control import ARROWS


def _key(keys: str, title: str, run: Callable[[Host], object]) -> Action:
    return Action(tuple(keys.split()), title, run)


def _arrow(key: str, title: str) -> list[Action]:
    return [
        _key(key, title, lambda app: app.main.control.nudge(*ARROWS[key], fine=False)),
        _key(f"shift+{key}", f"{title}, finely", lambda app: app.main.control.nudge(*ARROWS[key], fine=True)),
    ]


def _emotion(number: int, name: str) -> Action:
    return _key(str(number), f"Glide to {name}", lambda app: actions.glide_to_emotion(app.controller, number))


GROUPS: dict[str, list[Action]] = {
    "Playing": [
        _key("space", "Play or pause", actions.play_or_pause),
        _key("s home", "Stop, and go back to the start", lambda app: app.controller.send(c.Stop())),
        _key("x ctrl+x", "Panic: release every key and pedal", lambda app: actions.panic(app.controller)),
        _key(",", "A bar back", lambda app: app.controller.go_to_index(app.controller.bar_index() - 1)),
        _key(".", "A bar on", lambda app: app.controller.go_to_index(app.controller.bar_index() + 1)),
        _key("g", "Go to a bar", bars.go_to_bar),
        _key("o", "Open a piece or a file", pieces.choose_piece),
        _key("<", "Previous piece of the set list", lambda app: set_list.turn(app.controller, -1)),
        _key(">", "Next piece of the set list", lambda app: set_list.turn(app.controller, 1)),
    ],
    "Pad and sliders": [
        _key("tab shift+tab", "Switch between pad and sliders", lambda app: app.main.switch()),
        *_arrow("left", "Point left, or slider down"),
        *_arrow("right", "Point right, or slider up"),
        *_arrow("up", "Point up, or slider above"),
        *_arrow("down", "Point down, or slider below"),
        _key("pageup", "Previous group of sliders", lambda app: app.main.sliders.turn_group(-1)),
        _key("pagedown", "Next group of sliders", lambda app: app.main.sliders.turn_group(1)),
        _key("0 backspace", "Reset the slider, or centre the pad", lambda app: app.main.control.reset()),
        _key("/", "Split or join a rule's sides", lambda app: app.main.sliders.split()),
        _key("-", "Slower", lambda app: actions.change_tempo(app.controller, -1)),
        _key("+ =", "Faster", lambda app: actions.change_tempo(app.controller, 1)),
    ],
    "Expression": [
        *(_emotion(number, name) for number, name in enumerate(EMOTIONS, 1)),
        _key("p", "Choose a palette", palettes.choose_palette),
        _key("ctrl+s", "Save the settings as a palette", palettes.save_settings),
        _key("y", "Choose an articulation style", palettes.choose_style),
        _key(
            "u", "Bresin's articulation curves on or off", lambda app: actions.switch_curves(app.controller)
        ),
        _key("e", "Options: articulation, pedal, hammer", options.show_options),
    ],
    "Conducting": [
        _key("t", "Tap a beat", lambda app: app.controller.send(c.Tap())),
        _key("b", "Baton: off, follow or strict", lambda app: actions.next_baton(app.controller)),
        _key("c", "Choose a MIDI controller", devices.choose_control),
        _key("n", "Learn a knob for the slider or pad", actions.learn),
        _key("r", "Record a take, or end the recording", takes.record),
        _key("ctrl+r", "Replay a take", takes.choose_take),
        _key("w", "Save what was just played", takes.save_performance),
    ],
    "Rehearsing": [
        _key("h", "Rehearsal: beat, count-in, transpose, clock", rehearsal.show_rehearsal),
        _key("v", "Voices: mute, solo and balance", rehearsal.show_voices),
        _key("l", "Loop some bars, or end the loop", bars.loop),
        _key("[", "Start the loop at this bar", lambda app: actions.mark_loop(app.controller, start=True)),
        _key("]", "End the loop with this bar", lambda app: actions.mark_loop(app.controller, start=False)),
        _key(
            "m",
            "Metronome on or off",
            lambda app: app.controller.rehearse(metronome=not app.controller.aid("metronome")),
        ),
        _key("a", "A/B: compare with the kept settings", lambda app: actions.swap(app.controller)),
        _key("k", "Keep these settings for A/B", lambda app: actions.keep(app.controller)),
        _key("*", "Spotlight: this rule alone, exaggerated", actions.spotlight),
    ],
    "The program": [
        _key("d", "Choose the output", devices.choose_output),
        _key("i", "Choose the instrument", devices.choose_instrument),
        _key("ctrl+p", "Command palette", lambda app: help.choose_command(app, GROUPS)),
        _key("? f1", "Help", lambda app: help.show_help(app, GROUPS)),
        _key("!", "Show all messages", help.show_messages),
        _key("ctrl+z", "Pause, and go to the shell", lambda app: app.exits.suspend(whole_job=True)),
        _key("q ctrl+q ctrl+c", "Quit", lambda app: app.exits.leave()),
    ],
}
ACTIONS = [action for group in GROUPS.values() for action in group]
BY_KEY = {key: action for action in ACTIONS for key in action.keys}
