"""The commands for an emotion, a point of the pad or a palette.

After deadpan, an emotion or the pad shapes a whole performance, and not only the rules that it names.
"""

from functools import cache

from rules.palettes.controls import NEUTRAL
from rules.palettes.palette import Pad, Palette
from rules.palettes.palette_file import emotion_pad, load_palette
from sequencer import commands as c
from sequencer.events import Snapshot

DEADPAN = "deadpan"
_PAD_GLIDE_MS = 120.0
_PALETTE_GLIDE_MS = 600.0
_EMOTION_GLIDE_MS = 1500.0


def to_emotion(snapshot: Snapshot, emotion: Palette) -> list[c.Command]:
    return [*_after_deadpan(snapshot, _EMOTION_GLIDE_MS), c.Emotion(emotion, _EMOTION_GLIDE_MS)]


def to_point(snapshot: Snapshot, pad: Pad | None, x: float, y: float) -> list[c.Command]:
    if x == y == 0 and opening(snapshot).name == DEADPAN:
        return to_opening(snapshot, pad)
    return [*_after_deadpan(snapshot, _PAD_GLIDE_MS), c.MovePad(x, y, _PAD_GLIDE_MS)]


def to_opening(snapshot: Snapshot, pad: Pad | None) -> list[c.Command]:
    """Every slider and option goes back, not only those that the pad moves."""
    home = opening(snapshot)
    place = (0.0, 0.0) if pad in (None, emotion_pad()) else None
    back = c.Set(home.values or {}, home.options, _PALETTE_GLIDE_MS, place=place, name=home.name)
    return [back] if place else [c.UsePad(pad), back]


def to_palette(palette: Palette) -> list[c.Command]:
    """It becomes the opening setting, unless it is deadpan."""
    commands = c.use_palette(palette, _PALETTE_GLIDE_MS)
    return [command for command in commands if palette.name != DEADPAN or not isinstance(command, c.Home)]


def opening(snapshot: Snapshot) -> c.Home:
    return next((choice for choice in snapshot.choices if isinstance(choice, c.Home)), c.Home(""))


def own(snapshot: Snapshot) -> c.Set:
    """A person's settings, as they will be after any glide or comparison."""
    return next(choice for choice in snapshot.choices if isinstance(choice, c.Set))


def _after_deadpan(snapshot: Snapshot, glide_ms: float) -> list[c.Command]:
    """The opening setting, or else the default one, for all that has not been moved."""
    present, home = own(snapshot), opening(snapshot)
    if present.name != DEADPAN:
        return []
    base = _whole("default") if home.name == DEADPAN else c.Set(home.values or {}, home.options)
    moved = {name: value for name, value in present.values.items() if value != NEUTRAL.get(name)}
    chosen = {name: word for name, word in present.options.items() if word != _whole(DEADPAN).options[name]}
    return [c.Set({**base.values, **moved}, {**base.options, **chosen}, glide_ms, name=home.name)]


@cache
def _whole(name: str) -> c.Set:
    return next(command for command in c.use_palette(load_palette(name)) if isinstance(command, c.Set))
