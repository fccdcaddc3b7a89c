"""Every key. The bindings, the help, the command palette and the manual's test all go by this table."""

from collections.abc import Callable

from rules.palettes.palette_file import EMOTIONS
from sequencer import commands as c
from tui.screen import actions, set_list
from tui.screen.dialogs import (
    accompanying,
    bars,
    devices,
    help,
    options,
    palettes,
    pieces,
    rehearsal,
    saving,
    set_editor,
    stand,
    takes,
    voices,
)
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
    return _key(str(number), f"Glide to {name}", lambda app: actions.glide_to_emotion(app.controller, name))


GROUPS: dict[str, list[Action]] = {
    "Playing": [
        _key("space", "Play or pause", actions.play_or_pause),
        _key(
            "s home",
            "Stop: back to where you began; again, to the start",
            lambda app: app.controller.send(c.Stop()),
        ),
        _key("x ctrl+x", "Panic: release every key and pedal", lambda app: actions.panic(app.controller)),
        _key(",", "A bar back", lambda app: app.controller.go_to_index(app.controller.bar_index() - 1)),
        _key(".", "A bar on", lambda app: app.controller.go_to_index(app.controller.bar_index() + 1)),
        _key("g", "Go to a bar, a verse or a rehearsal mark", bars.go_to),
        _key("o", "Open a piece, a take or a set list", pieces.choose_piece),
        _key("ctrl+o", "Set list: add, reorder and save", set_editor.show_set_list),
        _key("<", "Previous piece of the set list", lambda app: set_list.turn(app.controller, -1)),
        _key(">", "Next piece of the set list", lambda app: set_list.turn(app.controller, 1)),
    ],
    "Rehearsing": [
        _key("h", "Rehearse: speed, count-in, transpose, baton", rehearsal.show_rehearsal),
        _key("v", "Voices: mute, solo, balance and sound", voices.show_voices),
        _key("-", "Practise slower", lambda app: actions.change_speed(app.controller, -1)),
        _key("+ =", "Practise faster", lambda app: actions.change_speed(app.controller, 1)),
        _key("l", "Loop some bars, or end the loop", bars.loop),
        _key("[", "Start the loop at this bar", lambda app: actions.mark_loop(app.controller, start=True)),
        _key("]", "End the loop with this bar", lambda app: actions.mark_loop(app.controller, start=False)),
        _key(
            "m",
            "Metronome on or off",
            lambda app: app.controller.rehearse(metronome=not app.controller.aid("metronome")),
        ),
        _key("*", "Spotlight: this rule alone, exaggerated", actions.spotlight),
    ],
    "Pad and sliders": [
        _key("tab shift+tab", "Switch between pad and sliders", lambda app: app.main.switch()),
        *_arrow("left", "Point left, or slider down"),
        *_arrow("right", "Point right, or slider up"),
        *_arrow("up", "Point up, or slider above"),
        *_arrow("down", "Point down, or slider below"),
        _key("enter", "Show every rule, or the first sliders again", actions.switch_view),
        _key("escape", "Back to the first sliders", lambda app: app.main.show_rules(False)),
        _key("pageup", "Previous group of sliders", lambda app: app.main.sliders.turn_group(-1)),
        _key("pagedown", "Next group of sliders", lambda app: app.main.sliders.turn_group(1)),
        _key(
            "0 backspace",
            "Reset the slider; on the pad, the opening setting",
            lambda app: app.main.control.reset(),
        ),
        _key("/", "Split or join a rule's sides", lambda app: app.main.sliders.split()),
    ],
    "Expression": [
        *(_emotion(number, name) for number, name in enumerate(EMOTIONS, 1)),
        _key("a", "Deadpan, and back", lambda app: actions.compare_deadpan(app.controller)),
        _key("k", "Keep these settings for A/B", lambda app: actions.keep(app.controller)),
        _key("j", "A/B: the kept settings, and back", lambda app: actions.compare_kept(app.controller)),
        _key(
            "z", "Undo a slider, the pad, an emotion or a palette", lambda app: actions.undo(app.controller)
        ),
        _key("p", "Choose a palette", palettes.choose_palette),
        _key("ctrl+s", "Save the settings as a palette", palettes.save_settings),
        _key("y", "Choose an articulation style", palettes.choose_style),
        _key(
            "u", "Bresin's articulation curves on or off", lambda app: actions.switch_curves(app.controller)
        ),
        _key("#", "Pure or equal tuning", voices.switch_tuning),
        _key("e", "Options: articulation, pedal, hammer", options.show_options),
    ],
    "Conducting": [
        _key("t", "Tap a beat", lambda app: app.controller.send(c.Tap())),
        _key("b", "Baton: off, follow or strict", lambda app: actions.next_baton(app.controller)),
        _key("f", "Hold each fermata until a tap", lambda app: actions.switch_fermatas(app.controller)),
        _key("&", "Accompany: you play a part, and it follows", accompanying.choose_part),
        _key("c", "Choose a MIDI controller", devices.choose_control),
        _key("n", "Learn a knob for the slider or pad", actions.learn),
        _key("r", "Record a take, or end the recording", takes.record),
        _key("ctrl+r", "Replay a take", takes.choose_take),
        _key("w", "Save a recording: the loop, the last run or the piece", saving.choose_extent),
    ],
    "The program": [
        _key("d", "Choose the output", devices.choose_output),
        _key("i", "Choose the instrument", devices.choose_instrument),
        _key("ctrl+f", "Choose a SoundFont", devices.choose_soundfont),
        _key("@", "Music stand: a link and code for a browser", stand.show_stand),
        _key("ctrl+p", "Command palette", lambda app: help.choose_command(app, GROUPS)),
        _key("? f1", "Help", lambda app: help.show_help(app, GROUPS)),
        _key("!", "Show all messages", help.show_messages),
        _key("ctrl+z", "Pause, and go to the shell", lambda app: app.exits.suspend(whole_job=True)),
        _key("q ctrl+q ctrl+c", "Quit", lambda app: app.exits.leave()),
    ],
}
ACTIONS = [action for group in GROUPS.values() for action in group]
BY_KEY = {key: action for action in ACTIONS for key in action.keys}
