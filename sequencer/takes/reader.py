"""Reading a take, whether it was recorded or written by hand."""

import os
import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from pdmfile.piece import Piece
from pdmfile.text import path_of, read_text
from pdmfile.values import MAX_BAR
from rules.config.tomlfile import known, naming, number, spelled, whole
from rules.errors import SettingsError, SettingsWarning
from rules.palettes.controls import NEUTRAL, PLAIN_OPTIONS, setting
from rules.palettes.palette import CORNERS, Pad, Palette
from rules.palettes.palette_file import PALETTES, load_palette
from rules.styles.mapping import load_map
from rules.styles.style_file import STYLES, load_style
from sequencer import commands as c
from sequencer.instruments.instrument_file import INSTRUMENTS, load_instrument
from sequencer.rehearsal import bar_range, checked
from sequencer.takes.heading import Heading
from sequencer.takes.solo import read_solo
from sequencer.takes.take import Take
from sequencer.takes.words import MAX_TIME_MS, Words
from sequencer.timeline import SNAP_MS, Timeline

_BARE: dict[str, c.Command] = {"pause": c.Pause(), "stop": c.Stop(), "panic": c.Panic(), "swap": c.Swap()}
_VERBS = (
    "play",
    *_BARE,
    "seek",
    "set",
    "glide",
    "palette",
    "pad",
    "tap",
    "store",
    "rehearse",
    "instrument",
    "corners",
    "centre",
    "style",
    "map",
    "accompany",
    "note",
)


def read_take(path: str | os.PathLike[str], piece: Piece, names: tuple[str, ...] = ()) -> Take:
    """Read a take for a piece, which may also go by other `names`. Raises SettingsError."""
    path, timeline = path_of(path, SettingsError), Timeline(piece)
    lines = read_text(path, error=SettingsError).split("\n")
    cues: list[c.Cue] = []
    heading = Heading()
    for line_number, line in enumerate(lines, 1):
        words = Words(line)
        try:
            with naming(f"{path}, line {line_number}"):
                is_score = words.peek() == "score"
                if further := heading.with_line(words):
                    heading = further
                    if is_score:
                        heading.check(piece, names)
                elif words:
                    found = _cues(words, timeline, path.parent)
                    words.end()
                    cues += found
        except SettingsError:
            if not (heading.mark and line_number == len(lines)):
                raise
            warnings.warn(
                f"{path}: its last line was cut short, and is left out", SettingsWarning, stacklevel=2
            )
    if not cues:
        raise SettingsError(
            f"{path}: holds no moves; a line of a take looks like `at bar 9 glide to sad over 2 bars`"
        )
    if not heading.mark:
        _check_maps([cue.command for cue in cues])
    return Take(tuple(cues if heading.version > 1 else _as_in_version_1(cues)))


def _check_maps(commands: list[c.Command]) -> None:
    """A written take's maps must suit its first style, if it names one."""
    styles = [command.style for command in commands if isinstance(command, c.UseStyle) and command.style]
    for command in commands:
        if styles and isinstance(command, c.UseMap) and command.style_map:
            command.style_map.check(styles[0])


def _as_in_version_1(cues: list[c.Cue]) -> list[c.Cue]:
    """Then the pad's centre was its corners' mean, and no baton held a fermata."""
    timed = [c.Cue(c.Rehearse({"fermatas": "timed"}), 0.0)] * any(
        isinstance(cue.command, c.Tap) for cue in cues
    )
    return timed + [
        replace(cue, command=replace(cue.command, centred=False))
        if isinstance(cue.command, c.MovePad)
        else cue
        for cue in cues
    ]


def _cues(words: Words, timeline: Timeline, folder: Path) -> list[c.Cue]:
    if not words.skip("at"):
        raise SettingsError("a move starts with `at`, such as `at bar 9` or `at 12.5s`")
    if words.peek() != "bar":
        time_ms = number(round(words.time_ms("the time"), 3), "the time in ms", 0, MAX_TIME_MS)
        return [c.Cue(command, time_ms) for command in _commands(words, timeline, folder)]
    bar, beat, occurrence = _place(words, timeline)
    measure = timeline.grid.measure_at((timeline.place(bar, 1, occurrence) or 0.0) + SNAP_MS)
    if beat - 1 >= max(measure.meter[0], measure.length_q / measure.unit_q):
        raise SettingsError(
            f"bar {bar} has no beat {beat:g}; its meter is {measure.meter[0]}/{measure.meter[1]}"
        )
    return [c.Cue(command, None, bar, beat, occurrence) for command in _commands(words, timeline, folder)]


def _place(words: Words, timeline: Timeline) -> tuple[int, float, int]:
    words.skip("bar")
    bar = whole(words.text("the bar's number"), "the bar", -MAX_BAR, MAX_BAR)
    beat = number(words.text("the beat"), "the beat", 1, 1025) if words.skip("beat") else 1.0
    occurrence = whole(words.text("the pass"), "the pass", 1, 1000) if words.skip("pass") else 1
    timeline.require(bar, occurrence)
    return bar, beat, occurrence


def _commands(words: Words, timeline: Timeline, folder: Path) -> list[c.Command]:
    match verb := known(words.text("what to do"), _VERBS, "move"):
        case "play":
            return [c.Play(words.skip("at-once"))]
        case "seek" if words.peek() == "bar":
            return [c.Seek(timeline.place(*_place(words, timeline)) or 0.0)]
        case "seek":
            return [c.Seek(words.time_ms("the position"))]
        case "set" | "glide" | "palette" | "pad":
            return _move(verb, words, folder)
        case "tap":
            return [c.Tap(whole(words.text("the velocity"), "the velocity", 1, 127) if words else None)]
        case "accompany" | "note":
            return [read_solo(verb, words, timeline)]
        case "store" if words:
            stored = _settings(words)
            return [c.Store(stored.values, stored.options)]
        case "store":
            return [c.Store()]
        case "rehearse":
            return [c.Rehearse(timeline.resolved(_changes(words)))]
        case "centre":
            centre = _settings(words, words.text("the setting's name"))
            return [c.Home(centre.name, centre.values, centre.options)]
        case "instrument":
            return [c.UseInstrument(load_instrument(INSTRUMENTS.find(words.text("the instrument"), folder)))]
        case "style" if words.skip("none"):
            return [c.UseStyle(None)]
        case "style":
            return [c.UseStyle(load_style(STYLES.find(words.text("the style"), folder)))]
        case "map" if words.skip("none"):
            return [c.UseMap(None)]
        case "map":
            return [c.UseMap(load_map(folder / os.path.expanduser(words.text("the map")), timeline.piece))]
        case "corners":
            return [c.UsePad(None if words.skip("emotions") else _pad(words))]
    return [_BARE[verb]]


def _move(verb: str, words: Words, folder: Path) -> list[c.Command]:
    words.skip("to")
    if verb == "pad" or words.skip("pad") or re.fullmatch(r"[-+.\d]+,[-+.\d]+", words.peek()):
        x, y = _point(words.text("the point"))
        centred = not words.skip("uncentred")
        return [c.MovePad(x, y, *_glide(words, verb), centred)]
    if verb == "set" or "=" in words.peek():
        settings, name = _settings(words), words.text("the name") if words.skip("as") else None
        return [replace(c.use_emotion(settings, *_glide(words, verb)), name=name)]
    palette = load_palette(PALETTES.find(words.text("the palette or emotion"), folder))
    glide = _glide(words, verb)
    return c.use_palette(palette, *glide) if verb == "palette" else [c.use_emotion(palette, *glide)]


def _glide(words: Words, verb: str) -> tuple[float, float]:
    return words.amount("the glide") if words.skip("over") else (0.0, float(verb == "glide"))


def _point(word: str) -> tuple[float | None, float | None]:
    if word.count(",") != 1:
        raise SettingsError(f"the point {word[:40]!r} must be X,Y with no space, and decimals with a point")
    x, y = (None if part == "-" else number(part, "a place on the pad", -1, 1) for part in word.split(","))
    return x, y


def _pairs(words: Words) -> list[tuple[str, str]]:
    pairs = []
    while words and words.peek() not in ("over", "corner", "as"):
        name, equals, value = words.text("").partition("=")
        if not equals:
            raise SettingsError(f"{name[:40]!r} must be NAME=VALUE, such as tempo=1.2")
        pairs.append((spelled(name), value))
    return pairs


def _settings(words: Words, name: str = "") -> Palette:
    palette = Palette(values=NEUTRAL, options=PLAIN_OPTIONS) if words.skip("all") else Palette()
    place = None
    for key, value in _pairs(words):
        if key == "place":
            x, y = _point(value)
            place = x or 0.0, y or 0.0
        else:
            palette = palette.updated(*setting(key, value))
    return Palette(name=name, values=palette.values, options=palette.options, place=place)


def _pad(words: Words) -> Pad:
    corners = []
    while words.skip("corner"):
        corners.append(_settings(words, words.text("the corner's name")))
    if len(corners) != len(CORNERS):
        raise SettingsError("`corners` takes `emotions`, or four times `corner NAME SETTINGS`")
    return Pad(corners=tuple(corners))


def _changes(words: Words) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    for key, word in _pairs(words):
        name, none = key.replace("-", "_"), word.lower() == "none"
        parts = [] if none else word.split(",")
        if name in ("mute", "solo"):
            changes[name] = parts
        elif name in ("balance_db", "sound"):
            changes[name] = dict(part.rpartition(":")[::2] for part in parts)
        else:
            changes[name] = None if none else bar_range(word) if name in ("loop", "bars") else word
    return checked(changes)
