"""The aids for conducting and rehearsing."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from rules.catalogue import RULES
from rules.config.tomlfile import number
from sequencer.rehearsal import BATONS, MAX_SPEED, MAX_TRANSPOSE, MIN_SPEED
from tui.screen.controller import Controller
from tui.screen.dialogs.form import ON_OFF, Field, Form, Line, Link
from tui.screen.dialogs.prompt import prompt
from tui.screen.host import Host

_BEATS = {None: "as the meter"} | {
    4 * upper / lower: f"{upper}/{lower}"
    for upper, lower in ((1, 16), (1, 8), (3, 16), (1, 4), (3, 8), (1, 2), (3, 4), (1, 1))
}
_COUNT_INS = {0: "off", 1: "1 bar"} | {bars: f"{bars} bars" for bars in range(2, 9)}
_SEMITONES = {step: f"{step:+}" if step else "off" for step in range(-MAX_TRANSPOSE, MAX_TRANSPOSE + 1)}
_SPEEDS = {n / 20: f"{5 * n}%" for n in range(2, 41)}
_SPEED_STEPS = {0.0: "off"} | {n / 100: f"+{n}% a pass" for n in (1, 2, 3, 5, 10, 15, 20, 25)}
_FERMATAS = {"timed": "timed", "auto": "held if strict", "hold": "held"}
_percent = "{:.0%}".format


def show_rehearsal(app: Host) -> None:
    controller = app.controller
    aid = partial(_aid, controller)
    rules = {None: "off"} | {rule.name: rule.label for rule in RULES}

    def link(label: str, key: str, sentence: str, words: Callable[[], str] = str) -> Link:
        return Link(label, f"{sentence} Its key is {key}.", partial(app.press, key), words)

    def loop() -> str:
        return "bars {}–{}".format(*bars) if (bars := controller.aid("loop")) else "off"

    fields: list[Line] = [
        "Practising",
        link("Go to", "g", "A bar, a verse or a rehearsal mark.", lambda: f"bar {controller.snapshot.bar}"),
        link("Loop", "l", "Goes round some bars.", loop),
        link("Voices", "v", "Mute or solo a hand or a part, or change its level or sound."),
        aid("speed", "Speed", "No emotion or palette changes it. Its keys are - and +.", _SPEEDS, _percent),
        Link("Beats a minute", "Type the speed as a metronome mark.", partial(_ask_bpm, app),
             lambda: f"{controller.snapshot.bpm:.0f}"),
        aid("speed_step", "Speed up", "Added at each pass of the loop, up to 100%.", _SPEED_STEPS, _percent),
        aid("count_in", "Count-in", "Clicks before the music starts.", _COUNT_INS),
        Field("Count in each pass", "Clicks before every pass of the loop.", ON_OFF,
              partial(controller.aid, "count_each_pass"), partial(_count_each_pass, controller)),
        aid("metronome", "Metronome", "A click on each beat, with the rubato. Its key is m.", ON_OFF),
        aid("transpose", "Transpose", "In semitones.", _SEMITONES),
        link("Save a recording", "w", "The loop, the last run, the whole piece or practice tracks."),
        "Conducting",
        aid("fermatas", "Fermatas", "A held fermata sounds until you tap t. Its key is f.", _FERMATAS),
        aid("baton", "Baton", "Taps on t bend the tempo (follow), or the music waits for each one (strict).",
            {mode: mode for mode in BATONS}),
        aid("beat_q", "Beat", "The note value that is tapped and clicked.", _BEATS),
        aid("tap_level", "Taps set the level", "A harder tap on a MIDI key plays louder.", ON_OFF),
        aid("clock", "MIDI clock", "Sends clock and song position, so that a DAW follows.", ON_OFF),
        aid("spotlight", "Spotlight", "Plays one rule alone, exaggerated, to show what it does.", rules),
    ]  # fmt: skip
    app.push_screen(Form(app, "Rehearse", fields))


def _aid(
    controller: Controller,
    name: str,
    label: str,
    sentence: str,
    choices: Mapping[Any, str],
    other: Callable[[Any], str] = str,
) -> Field:
    get = partial(controller.aid, name)
    return Field(label, sentence, choices, get, lambda value: controller.rehearse(**{name: value}), other)


def _count_each_pass(controller: Controller, wanted: bool) -> None:
    controller.rehearse(count_each_pass=wanted, count_in=controller.aid("count_in") or int(wanted))


def _ask_bpm(app: Host) -> None:
    controller = app.controller

    def accept(text: str, _: bool) -> None:
        """It is the tempo that is heard, whatever share of it an emotion or the slider has."""
        now = controller.settled()
        full_bpm = now.bpm / now.rehearsal.speed
        bpm = number(text, "the tempo", math.ceil(MIN_SPEED * full_bpm), math.floor(MAX_SPEED * full_bpm))
        controller.rehearse(speed=bpm / full_bpm)

    note = "This sets the practice speed, in the beats that the top line counts."
    prompt(app, "Beats a minute", note, accept, f"{controller.snapshot.bpm:.0f}")
