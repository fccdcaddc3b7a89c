"""Our use of partitura: loading a score, and taking notes off its timeline."""

import io
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from scores.errors import ScoreError
from scores.notation.importing import import_partitura
from scores.notation.page import STEPS, Head
from scores.text import one_line

_ROUNDING_Q = 0.012  # how far an exporter's rounded tuplets stray from the sixteenth that they should meet


def load(loader: str, source: object, path: Path) -> list[Any]:
    """Return the parts that one of partitura's loaders finds in `source`, a local file or a stream."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        function = getattr(import_partitura(), loader)
        try:
            return list(function(source).parts)
        except Exception as fault:  # it has no error type of its own
            cause = one_line(str(fault))[:200] or type(fault).__name__
            raise ScoreError(f"{path}: partitura cannot read this score: {cause}") from None


def load_text(loader: str, content: bytes, path: Path) -> list[Any]:
    """Like `load`, for the loaders that want a file of their own and print their remarks."""
    try:
        with tempfile.TemporaryDirectory() as folder, redirect_stdout(io.StringIO()):
            copy = Path(folder) / "score"
            copy.write_bytes(content)
            return load(loader, str(copy), path)
    except OSError as fault:
        raise ScoreError(f"{path}: cannot be read without a temporary folder: {fault.strerror}") from None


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
