"""Commands as the words of a take. Numbers are written in full, so that a replay is exact."""

import json
from collections.abc import Mapping
from typing import Any

from pdmfile.files import plain
from pdmfile.piece import Piece
from pdmfile.qlist import number
from rules.palettes.controls import NEUTRAL, PLAIN_OPTIONS
from rules.palettes.palette import Pad
from rules.voices import MELODY
from sequencer import commands as c
from sequencer.takes.solo import spell_solo
from sequencer.takes.take import SIGNATURE, VERSION, fingerprint


def heading(piece: Piece) -> str:
    lines = [f"{SIGNATURE} {VERSION}", f"score {quoted(piece.name)} {fingerprint(piece)}"]
    if source := piece.reading.bundled or piece.source:
        words = ["source", quoted(source), *["no-repeats"] * (not piece.reading.repeats)]
        words += (
            f"{name} {quoted(word)}"
            for name in ("movement", "period")
            if (word := getattr(piece.reading, name))
        )
        lines.append(" ".join(words))
    return "".join(f"{line}\n" for line in lines)


def line(time_ms: float, command: c.Command) -> str:
    return f"at {time_ms / 1000:.6f}s {spell(command)}\n"


def quoted(text: str) -> str:
    return json.dumps(plain(text), ensure_ascii=False)


def spell(command: c.Command) -> str:
    match command:
        case c.Play(True):
            return "play at-once"
        case c.Seek(position_ms):
            return f"seek {_number(max(0.0, position_ms))}ms"
        case c.GoTo(bar, beat):
            return f"seek bar {bar} beat {_number(beat)}"
        case c.Set():
            place = [f"place={_point(*command.place)}"] if command.place else []
            name = [] if command.name is None else ["as", quoted(command.name)]
            return " ".join(["set", *_settings(command.values, command.options), *place, *name]) + _glide(
                command
            )
        case c.MovePad(x, y):
            return f"pad {_point(x, y)}{' uncentred' * (not command.centred)}{_glide(command)}"
        case c.Home(name, values, options):
            return " ".join(["centre", quoted(name), *_settings(values or {}, options)])
        case c.UsePad(pad):
            return f"corners {_corners(pad)}"
        case c.Store(values, options) if values is not None:
            return " ".join(["store", *_settings(NEUTRAL | dict(values), PLAIN_OPTIONS | dict(options))])
        case c.Tap(velocity) if velocity:
            return f"tap {velocity}"
        case c.Accompany() | c.SoloNote():
            return spell_solo(command)
        case c.Rehearse(changes):
            return " ".join(["rehearse", *(_change(name, value) for name, value in changes.items())])
        case c.UseInstrument(instrument):
            return f"instrument {quoted(instrument.source)}"
        case c.UseStyle(style):
            return f"style {quoted(style.source) if style else 'none'}"
        case c.UseMap(style_map):
            return f"map {quoted(style_map.source) if style_map else 'none'}"
    return type(command).__name__.lower()


def _number(value: float) -> str:
    return number(min(1e9, max(-1e9, value)))


def _point(x: float | None, y: float | None) -> str:
    return ",".join("-" if at is None else _number(min(1.0, max(-1.0, at))) for at in (x, y))


def _glide(command: c.Set | c.MovePad) -> str:
    if command.glide_bars > 0:
        return f" over {_number(command.glide_bars)} bars"
    return f" over {_number(command.glide_ms)}ms" if command.glide_ms > 0 else ""


def _settings(values: Mapping[str, float], options: Mapping[str, str]) -> list[str]:
    """`all` stands for everything at neutral, which covers rules that a later release adds."""
    whole = NEUTRAL.keys() - {"melody"} <= values.keys() and PLAIN_OPTIONS.keys() <= options.keys()
    return [
        *(["all"] if whole else []),
        *(
            f"{name}={_number(value)}"
            for name, value in values.items()
            if not whole or value != NEUTRAL.get(name)
        ),
        *(
            f"{name}={choice}"
            for name, choice in options.items()
            if not whole or choice != PLAIN_OPTIONS[name]
        ),
    ]


def _corners(pad: Pad | None) -> str:
    if pad is None:
        return "emotions"
    return " ".join(
        " ".join(["corner", quoted(corner.name), *_settings(corner.values, {})]) for corner in pad.corners
    )


def _voice(voice: int) -> str:
    return "melody" if voice == MELODY else str(voice)


def _change(name: str, value: Any) -> str:
    if isinstance(value, bool):
        word = "on" if value else "off"
    elif isinstance(value, frozenset):
        word = ",".join(map(_voice, sorted(value)))
    elif isinstance(value, Mapping):
        word = ",".join(f"{_voice(voice)}:{_number(db)}" for voice, db in value.items())
    elif isinstance(value, tuple):
        word = "-".join(map(str, value))
    else:
        word = "" if value is None else str(value)
    return f"{name.replace('_', '-')}={word or 'none'}"
