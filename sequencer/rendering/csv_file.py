"""A performance as a table, with a row for each note."""

import csv
from pathlib import Path

from pdmfile.files import plain
from pdmfile.grid import Grid
from pdmfile.piece import Piece
from sequencer.events import Played
from sequencer.timeline import SNAP_MS

_COLUMNS = "id,voice,channel,pitch,score_ms,onset_ms,offset_ms,level_db,velocity,delay_ms,melody,bar"


def write_csv(piece: Piece, notes: list[Played], path: Path) -> None:
    grid = Grid(piece)
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(_COLUMNS.split(","))
        for played in notes:
            note = piece.notes[played.index]
            place = text_cell(note.id), (note.voice or 0) + 1, note.channel, played.pitch
            figures = note.time_ms, played.onset_ms, played.offset_ms, played.level_db
            more = int(note.melody), grid.measure_at(note.time_ms + SNAP_MS).number
            table.writerow((*place, *map(_figure, figures), played.velocity, _figure(played.delay_ms), *more))


def _figure(value: float) -> str:
    return f"{value:z.3f}".rstrip("0").rstrip(".")


def text_cell(text: str) -> str:
    """A spreadsheet takes a leading apostrophe to mean text, never a formula."""
    text = plain(text)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
