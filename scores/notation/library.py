"""Our use of partitura: importing it without side effects, and taking notes off its timeline."""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scores.errors import ScoreError
from scores.notation.page import STEPS, Head
from scores.text import one_line

_ROUNDING_Q = 0.012  # how far an exporter's rounded tuplets stray from the sixteenth that they should meet


def load(loader: str, source: object, path: Path, **options: object) -> list[Any]:
    """Return the parts that one of partitura's loaders finds in `source`, a local file or a stream."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        function = getattr(_partitura(), loader)
        try:
            return list(function(source, **options).parts)
        except Exception as fault:  # it has no error type of its own
            cause = one_line(str(fault))[:200] or type(fault).__name__
            raise ScoreError(f"{path}: partitura cannot read this score: {cause}") from None


def _partitura() -> Any:
    # If partitura can import fluidsynth, it downloads a SoundFont. None in sys.modules fails that import.
    modules: dict[str, Any] = sys.modules
    before = modules.get("fluidsynth")
    modules["fluidsynth"] = None
    try:
        import partitura
    finally:
        del modules["fluidsynth"]
        if before is not None:
            modules["fluidsynth"] = before
    return partitura


def starting(part: Any) -> Iterator[Any]:
    """Yield all that a part holds, in time order. This is much quicker than its iter_all."""
    point = part.first_point
    while point is not None:
        for objects in point.starting_objects.values():
            yield from objects
        point = point.next


def span_q(start: Any, end: Any) -> float:
    """Return the quarter notes between two of partitura's time points."""
    length_q = float((end.t - start.t) / start.quarter)
    sixteenths_q = round(4 * length_q) / 4
    rounded = abs(length_q - sixteenths_q) < _ROUNDING_Q and not (256 * length_q).is_integer()
    return sixteenths_q if rounded and sixteenths_q else length_q


def take_note(head: Head, note: Any, index: int, measure: Any) -> None:
    """Fill in a head's place, length, pitch and voice from partitura's note in the measure at `index`."""
    offset_q = span_q(measure.start, note.start)
    head.place = (index, offset_q)
    head.length_q = head.length_q or span_q(measure.start, note.end) - offset_q
    head.voice, head.staff = int(note.voice or 1), int(note.staff or 1)
    head.degree = 7 * (int(note.octave) + 1) + STEPS.index(note.step.upper())
    if not head.drum:
        head.pitch = int(note.midi_pitch)
