"""Finding a piano's softest velocity and shortest re-strike gap, by asking someone who can hear it."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pdmfile.piece import Note, Piece
from rules.config.tomlfile import read_toml, write_toml
from sequencer.errors import OutputError
from sequencer.instruments.instrument import Instrument
from sequencer.instruments.instrument_file import INSTRUMENTS, VERSION

SOFT_KEYS = (36, 48, 60, 72, 84)
REPEATED_KEYS = (43, 67)
STRIKES = 4
VELOCITY_MARGIN = 2  # an action changes with the weather
GAP_MARGIN = 1.2

_VELOCITIES = range(1, 65)
_GAPS_MS = (*range(0, 100, 5), *range(100, 301, 20))
_SOFT_STEP_MS, _SOFT_LENGTH_MS = 700.0, 450.0
_HELD_MS, _REST_MS = 200.0, 900.0
_REPEATED_VELOCITY = 56

Hears = Callable[[Piece], bool]  # plays a piece, and says whether every note of it sounded


def unguarded(base: Instrument) -> Instrument:
    """The instrument without the two limits that are being measured."""
    return replace(base, velocity_range=(1, 127), restrike_gap_ms=0.0, undo_travel=False)


def softest_velocity(base: Instrument, hears: Hears) -> int:
    """Raises OutputError if not even a medium velocity sounds."""

    def sounds(velocity: int) -> bool:
        notes = (
            Note(
                time_ms=at * _SOFT_STEP_MS,
                pitch=key,
                length_ms=_SOFT_LENGTH_MS,
                level_db=base.level_db(velocity),
            )
            for at, key in enumerate(SOFT_KEYS)
        )
        return hears(Piece(notes=tuple(notes)))

    return _least(
        _VELOCITIES, sounds, "at a medium velocity; check the port, the channel and the piano's volume"
    )


def shortest_gap_ms(base: Instrument, softest: int, hears: Hears) -> int:
    """From a key's release to its next stroke. Raises OutputError if no gap will do."""
    level_db = base.level_db(max(softest + VELOCITY_MARGIN, _REPEATED_VELOCITY))

    def sounds(gap_ms: int) -> bool:
        step_ms = _HELD_MS + gap_ms
        notes = (
            Note(
                time_ms=at * (STRIKES * step_ms + _REST_MS) + strike * step_ms,
                pitch=key,
                length_ms=_HELD_MS,
                level_db=level_db,
            )
            for at, key in enumerate(REPEATED_KEYS)
            for strike in range(STRIKES)
        )
        return hears(Piece(notes=tuple(notes)))

    return _least(_GAPS_MS, sounds, f"with {_GAPS_MS[-1]} ms between them; the piano may need a technician")


def with_margins(softest: int, gap_ms: int) -> tuple[int, int]:
    return softest + VELOCITY_MARGIN * (softest > _VELOCITIES[0]), math.ceil(gap_ms * GAP_MARGIN)


def save_profile(path: Path, base: Instrument, softest: int, gap_ms: int) -> None:
    """Write a profile that differs from its base in these two limits. Raises SettingsError."""
    table = _on_bundled(INSTRUMENTS.find(base.source)) | {
        "description": "Calibrated by ear",
        "velocity-range": [softest, max(softest, base.velocity_range[1])],
        "restrike-gap-ms": gap_ms,
    }
    write_toml(path, VERSION, table)


def _on_bundled(path: Path) -> dict[str, Any]:
    """A profile as changes to a bundled one. The user's own may be the very one that is being replaced."""
    if path.parent == INSTRUMENTS.bundled:
        return {"base": path.stem}
    table = read_toml(path, VERSION)
    base = INSTRUMENTS.find(table.pop("base"), path.parent) if "base" in table else None
    return (_on_bundled(base) if base else {}) | table


def _least(steps: Sequence[int], sounds: Callable[[int], bool], failure: str) -> int:
    """Halve the range, and then go up until a step sounds once more, since one success may be luck."""
    if sounds(steps[-1]):
        for step in steps[bisect_left(steps, True, hi=len(steps) - 1, key=sounds) :]:
            if sounds(step):
                return step
    raise OutputError(f"not every note sounded even {failure}")
