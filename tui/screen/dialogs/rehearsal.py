"""The aids for conducting and rehearsing, and the voices."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from rules.catalogue import RULES
from sequencer.rehearsal import BATONS, MAX_BALANCE_DB, MAX_TRANSPOSE, MELODY
from tui.screen.controller import Controller
from tui.screen.dialogs.form import ON_OFF, Field, Form
from tui.screen.host import Host

_BEATS = {None: "as the meter"} | {
    4 * upper / lower: f"{upper}/{lower}"
    for upper, lower in ((1, 16), (1, 8), (3, 16), (1, 4), (3, 8), (1, 2), (3, 4), (1, 1))
}
_COUNT_INS = {0: "off", 1: "1 bar"} | {bars: f"{bars} bars" for bars in range(2, 9)}
_SEMITONES = {step: f"{step:+}" if step else "off" for step in range(-MAX_TRANSPOSE, MAX_TRANSPOSE + 1)}
_BALANCES = {db: f"{db:+} dB" for db in range(-MAX_BALANCE_DB, MAX_BALANCE_DB + 1)}
_PARTS = {"mute": "muted", "play": "plays", "solo": "solo"}


def show_rehearsal(app: Host) -> None:
    controller = app.controller
    aid = partial(_aid, controller)
    rules = {None: "off"} | {rule.name: rule.label for rule in RULES}
    fields: list[Field | str] = [
        "Conducting",
        aid("baton", "Baton", "Taps bend the tempo (follow), or the music waits for each one (strict).",
            {mode: mode for mode in BATONS}),
        aid("beat_q", "Beat", "The note value that is tapped and clicked.", _BEATS),
        aid("tap_level", "Taps set the level", "A harder tap on a MIDI key plays louder.", ON_OFF),
        aid("clock", "MIDI clock", "Sends clock and song position, so that a DAW follows.", ON_OFF),
        "Practising",
        aid("count_in", "Count-in", "Clicks before the music starts.", _COUNT_INS),
        aid("metronome", "Metronome", "A click on each beat, which follows the rubato.", ON_OFF),
        aid("transpose", "Transpose", "In semitones.", _SEMITONES),
        aid("spotlight", "Spotlight", "Plays one rule alone, exaggerated, to show what it does.", rules),
        Field("Set list", "What happens at the end of a piece.", {False: "waits", True: "goes on"},
              lambda: controller.goes_on, partial(setattr, controller, "goes_on")),
    ]  # fmt: skip
    app.push_screen(Form(app, "Rehearsal", fields))


def show_voices(app: Host) -> None:
    controller, piece = app.controller, app.controller.session.piece
    used = sorted({note.voice or 0 for note in piece.notes})
    names = {MELODY: "The melody"} | {at + 1: f"{at + 1} {piece.tracks[at].name}" for at in used}
    parts = [_part(controller, voice, name) for voice, name in names.items()]
    balances = [_balance(controller, voice, name) for voice, name in names.items()]
    app.push_screen(Form(app, "Voices", ["Mute and solo", *parts, "Balance", *balances]))


def _aid(controller: Controller, name: str, label: str, sentence: str, choices: Mapping[Any, str]) -> Field:
    return Field(
        label,
        sentence,
        choices,
        partial(controller.aid, name),
        lambda value: controller.rehearse(**{name: value}),
    )


def _part(controller: Controller, voice: int, name: str) -> Field:
    def get() -> str:
        return next((part for part in ("mute", "solo") if voice in controller.aid(part)), "play")

    def put(wanted: str) -> None:
        changes = {part: controller.aid(part) - {voice} for part in ("mute", "solo")}
        controller.rehearse(
            **{part: rest | {voice} if part == wanted else rest for part, rest in changes.items()}
        )

    return Field(
        name, "Left mutes it, so that a student can play it; right plays it alone.", _PARTS, get, put
    )


def _balance(controller: Controller, voice: int, name: str) -> Field:
    def get() -> int:
        return round(float(controller.aid("balance_db").get(voice, 0)))

    def put(db: int) -> None:
        controller.rehearse(balance_db={**controller.aid("balance_db"), voice: db})

    return Field(name, "Its level against the others.", _BALANCES, get, put)
