"""Muting, soloing and balancing the hands and parts, and giving them other sounds."""

from collections.abc import Mapping
from functools import partial

from rules.errors import SettingsError
from sequencer.expression.intonation import free_pitch_channels
from sequencer.instruments.programs import SOUNDS, with_sounds
from sequencer.rehearsal import MAX_BALANCE_DB, MELODY
from tui.screen.controller import Controller
from tui.screen.dialogs.chooser import choose, matching
from tui.screen.dialogs.form import Field, Form, Line, Link
from tui.screen.dialogs.menu import Item
from tui.screen.dialogs.saving import ask_for_practice_tracks
from tui.screen.forecast import Voices
from tui.screen.host import Host

_BALANCES = {db: f"{db:+} dB" for db in range(-MAX_BALANCE_DB, MAX_BALANCE_DB + 1)}
_PARTS = {"mute": "muted", "play": "plays", "solo": "solo"}
_AS_WRITTEN = "as written"


def show_voices(app: Host) -> None:
    controller, rows = app.controller, app.controller.forecast.voices
    tracks = "Saves a file for each part, with that part forward and the others behind."
    fields: list[Line] = [
        "Mute and solo",
        *(_part(controller, row) for row in rows),
        "Balance",
        *(_balance(controller, row) for row in rows),
        "Sound",
        *(_sound(app, row) for row in rows if MELODY not in row.numbers),
        "For home",
        Link("Practice tracks", tracks, partial(ask_for_practice_tracks, app)),
    ]
    app.push_screen(Form(app, "Voices", fields))


def _part(controller: Controller, row: Voices) -> Field:
    def get() -> str:
        return next((part for part in ("mute", "solo") if row.numbers <= controller.aid(part)), "play")

    def put(wanted: str) -> None:
        rest = {part: controller.aid(part) - row.numbers for part in ("mute", "solo")}
        controller.rehearse(
            **{part: rest[part] | row.numbers if part == wanted else rest[part] for part in rest}
        )

    return Field(row.name, "← mutes it, so that you can play or sing it; → plays it alone.", _PARTS, get, put)


def _balance(controller: Controller, row: Voices) -> Field:
    def get() -> int:
        return round(float(controller.aid("balance_db").get(min(row.numbers), 0)))

    def put(db: int) -> None:
        controller.rehearse(balance_db={**controller.aid("balance_db"), **dict.fromkeys(row.numbers, db)})

    return Field(row.name, "Its level against the others.", _BALANCES, get, put)


def _sound(app: Host, row: Voices) -> Link:
    controller = app.controller

    def get() -> str:
        program: int | None = controller.aid("sound").get(min(row.numbers))
        return SOUNDS[program - 1] if program else _AS_WRITTEN

    def put(name: str) -> None:
        rest = {
            voice: program for voice, program in controller.aid("sound").items() if voice not in row.numbers
        }
        _use_sounds(controller, rest | dict.fromkeys(() if name == _AS_WRITTEN else row.numbers, name))

    def ask() -> None:
        items = [Item(name, "", partial(put, name), name == get()) for name in (_AS_WRITTEN, *SOUNDS)]
        choose(app, f"Sound of {row.name.strip()}", partial(matching, items))

    return Link(row.name, "Enter chooses an instrument for it, such as oboe or choir.", ask, get)


def _use_sounds(controller: Controller, sounds: Mapping[int, int | str]) -> None:
    controller.rehearse(sound=sounds)
    controller.live_run.routing.name_bank(controller.aid("sound"))


def switch_tuning(app: Host) -> None:
    """A piano is never retuned, so it offers other sounds first."""
    controller, piece = app.controller, app.controller.session.piece
    if not controller.session.instrument.controllers:
        raise SettingsError(f"{controller.session.instrument.name} cannot be retuned")
    if not piece.chords:
        raise SettingsError("This piece has no chords to tune to")

    def sing(sound: str) -> None:
        _use_sounds(controller, dict.fromkeys(range(1, len(piece.tracks) + 1), sound))
        _tune(controller, "pure")

    if free_pitch_channels(with_sounds(piece, controller.aid("sound"))):
        _tune(controller, "equal" if controller.option("tuning") == "pure" else "pure")
    else:
        items = [Item(sound, "", partial(sing, sound)) for sound in ("choir", "strings", "clarinet")]
        note = "A piano cannot be retuned. Choose a sound for all the voices."
        choose(app, "Pure tuning", partial(matching, items), note=note)


def _tune(controller: Controller, tuning: str) -> None:
    controller.set_values({}, {"tuning": tuning})
    controller.messages.say(f"{tuning.capitalize()} tuning; # gives the other.")
