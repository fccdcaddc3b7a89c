"""The process that does the jobs. It answers each with its results, and then None or a ScoreError."""

import pickle
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from pdmfile.grid import Grid
from pdmfile.piece import Piece
from scores.engraving import engraving
from scores.errors import ScoreError
from scores.model import Note
from scores.reading import read_score
from sequencer.timeline import Timeline
from tui.web import child
from tui.web.engraving.mus import mei_of
from tui.web.engraving.roll import roll_lines
from tui.web.expression import forecast
from tui.web.jobs import Engrave, Forecast, Job, Music, ReadNotation

_NICENESS = 10


def results_of(job: Job) -> Iterator[object]:
    match job:
        case ReadNotation(music):
            _notation(music)
        case Engrave(music, width, as_roll):
            if not as_roll and (notation := _notation(music)):
                from tui.web.engraving.staves import engraved_lines

                yield from engraved_lines(_piece(music), *notation, width)
            else:
                yield from roll_lines(_piece(music), width)
        case Forecast(music, settings):
            yield forecast(_timeline(music), settings)


@lru_cache(maxsize=1)
def _piece(music: Music) -> Piece:
    piece: Piece = pickle.loads(music)
    return piece


@lru_cache(maxsize=1)
def _timeline(music: Music) -> Timeline:
    return Timeline(_piece(music))


@lru_cache(maxsize=1)
def _notation(music: Music) -> tuple[str, str, Sequence[Note]] | None:
    """The text for verovio, its format, and the notes with their ids in it."""
    piece = _piece(music)
    path, reading = Path(piece.source), piece.reading
    if not path.is_file() or path.suffix.lower() == ".pdm":
        return None
    notes: Sequence[Note]
    if found := engraving(path, movement=reading.movement, repeats=reading.repeats):
        text, kind, notes = found.text, found.format, found.notes
    else:
        score = read_score(path, movement=reading.movement, repeats=reading.repeats)
        if score.source in ("midi", "recording"):
            return None
        (text, notes), kind = mei_of(score), "mei"
        if score.source == "mus":
            return text, kind, notes
    return text, kind, _in_time(notes, Grid(piece))


def _in_time(notes: Sequence[Note], grid: Grid) -> list[Note]:
    """The piece may go at a tempo of the model's choosing, which the reader knows nothing of."""
    spans_ms = ((grid.time_at(note.onset_q), grid.time_at(note.onset_q + note.length_q)) for note in notes)
    return [
        replace(note, onset_ms=start_ms, length_ms=end_ms - start_ms)
        for note, (start_ms, end_ms) in zip(notes, spans_ms, strict=True)
    ]


def main() -> None:
    channel = child.parent(_NICENESS)
    warnings.simplefilter("ignore")  # they were shown when the score was read to be played
    with suppress(EOFError):
        while job := channel.receive():
            try:
                for result in results_of(job):
                    channel.send(result)
            except Exception as fault:  # whatever it is, the music goes on and the page says why
                channel.send(ScoreError(str(fault) or type(fault).__name__))
            else:
                channel.send(None)


if __name__ == "__main__":
    main()
