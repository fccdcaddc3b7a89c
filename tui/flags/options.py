"""The flags that shape a performance, and what they ask of the engine."""

import argparse
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pdmfile.piece import Piece
from rules.config.tomlfile import naming, number, spelled
from rules.errors import SettingsError
from rules.palettes.controls import MAIN_CONTROLS, OPTIONS, setting
from rules.palettes.palette import Palette
from rules.palettes.palette_file import EMOTIONS, load_emotion, load_palette
from rules.styles.mapping import load_map
from rules.styles.style import Style
from rules.styles.style_file import load_style
from sequencer import commands as c
from sequencer.instruments.instrument import Instrument
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rehearsal import checked
from tui.flags.inputs import add_reading

_METAVARS = {"tempo": "FACTOR", "level": "DB", "melody": "DB", "pedalling": "AMOUNT", "lead": "AMOUNT"}
_OPTION_FLAGS = ("articulation", "staccato-context", "variation", "pedal", "hammer", "anchor")


@dataclass(frozen=True)
class Setup:
    palette: Palette
    flags: tuple[c.Command, ...]  # each in turn, to follow the palette
    is_home: bool  # whether the flags belong to the opening setting, which an emotion or the pad does not
    instrument: Instrument | None  # if one was named
    style: Style | None
    map_path: Path | None

    @property
    def commands(self) -> tuple[c.Command, ...]:
        return self.over(self.palette)

    def over(self, palette: Palette) -> tuple[c.Command, ...]:
        return *c.use_palette(palette), *self.flags, *[c.Home(palette.name)] * self.is_home

    def map_for(self, piece: Piece) -> list[c.Command]:
        """What follows `commands` once the piece is known. This is where a map's slips are reported."""
        if self.map_path is None:
            return []
        style_map = load_map(self.map_path, piece)
        style_map.check(self.style)
        return [c.UseMap(style_map)]


def add_performance(parser: argparse.ArgumentParser) -> None:
    add_reading(parser)
    group = parser.add_argument_group("the performance (a later one in this list wins)")
    add = group.add_argument
    add(
        "--palette",
        metavar="NAME|FILE",
        default="default",
        help="a whole set of settings; see `agogic presets`",
    )
    add("--emotion", metavar="NAME", help=", ".join(EMOTIONS))
    add("--pad", metavar="X,Y", help="a point on the pad: valence and activity, each -1 to 1")
    add("--k", metavar="RULE=K", action="append", default=[], help="a rule's strength, -5 to 5; RULE.tempo, "
        "RULE.level or RULE.articulation sets one side; repeatable; see `agogic rules`")  # fmt: skip
    for control in MAIN_CONTROLS:
        summary = f"{_lowered(control.sentence)} ({control.low:g} to {control.high:g})"
        add(f"--{control.name}", metavar=_METAVARS[control.name], help=summary)
    add("--instrument", metavar="NAME|FILE", help="what will play it; see `agogic presets`")
    for name in _OPTION_FLAGS:
        option = OPTIONS[name]
        bare: dict[str, Any] = {"nargs": "?", "const": "on"} if option.choices == ("off", "on") else {}
        add(f"--{name}", type=spelled, choices=option.choices, help=_lowered(option.sentence), **bare)
    add("--style", metavar="NAME|FILE", help="an articulation style, such as baroque; see `agogic presets`")
    add("--map", metavar="FILE", type=Path, help="gives articulations and styles to places in the score")
    add("--seed", metavar="N", help="chooses the random variation; the same seed repeats it (default 0)")


def add_soundfont(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--soundfont",
        metavar="FILE",
        help="the .sf2 or .sf3 file to play on, which is remembered; auto finds one, and built-in uses none",
    )


def setup_from(args: argparse.Namespace) -> Setup:
    """Check the performance flags, which needs no score, so that a slip is reported at once."""
    palette = load_palette(args.palette)
    commands: list[c.Command] = []
    if args.emotion is not None:
        emotion = c.use_emotion(load_emotion(args.emotion))
        # Under --pad it goes unnamed, since a move of the pad takes back an emotion.
        commands.append(emotion if args.pad is None else replace(emotion, name=None))
    if args.pad is not None:
        commands.append(c.MovePad(*_point(args.pad)))
    for assignment in args.k:
        name, equals, value = assignment.partition("=")
        with naming(f"--k {assignment}"):
            if not equals:
                raise SettingsError("write it as RULE=K, such as punctuation=1.5")
            commands.append(c.Set(*setting(name, value)))
    for name in (*_METAVARS, *_OPTION_FLAGS):
        if (value := getattr(args, name.replace("-", "_"))) is not None:
            with naming(f"--{name}"):
                commands.append(c.Set(*setting(name, value)))
    if args.seed is not None:
        commands.append(c.Rehearse(checked({"seed": args.seed})))
    style = None if args.style is None else load_style(args.style)
    if style:
        commands.append(c.UseStyle(style))
    instrument = load_instrument(args.instrument) if args.instrument else None
    is_home = bool(commands) and args.emotion is None and args.pad is None
    return Setup(palette, tuple(commands), is_home, instrument, style, args.map)


def _point(text: str) -> tuple[float, float]:
    with naming(f"--pad {text}"):
        if text.count(",") != 1:
            raise SettingsError("write it as X,Y, such as 0.5,-1, with a point for decimals")
        x, y = (number(part, axis, -1, 1) for axis, part in zip("XY", text.split(","), strict=True))
    return x, y


def _lowered(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:].rstrip(".")
