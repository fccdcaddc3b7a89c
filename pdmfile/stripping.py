"""Cutting a piece down to what Director Musices writes."""

from dataclasses import replace

from pdmfile.piece import DART_COLUMNS, DSL_COLUMNS, DT_COLUMNS, Note, Piece

_DT_DECIMALS, _LEVEL_DECIMALS = 2, 1


def as_director_musices(whole: Piece) -> Piece:
    """Keep what version 1.3 holds, rounded as it is there."""
    return Piece(
        name=whole.name,
        key=whole.key,
        meter=whole.meter,
        unit_us=whole.unit_us,
        tracks=tuple(replace(t, part=None, part_name="", staff=1, sung=False) for t in whole.tracks),
        notes=tuple(
            Note(
                time_ms=_rounded(note.time_ms),
                pitch=note.pitch,
                channel=note.channel,
                level_db=_rounded(note.level_db, _LEVEL_DECIMALS),
                length_ms=_rounded(note.length_ms),
                dsl=tuple(_rounded(db, _LEVEL_DECIMALS) for db in note.dsl[: len(DSL_COLUMNS)]),
                dart=tuple(map(_rounded, note.dart[: len(DART_COLUMNS)])),
            )
            for note in whole.notes
        ),
        tempo_deltas=tuple(
            replace(
                row,
                time_ms=_rounded(row.time_ms),
                dt=tuple(_rounded(d, _DT_DECIMALS) for d in row.dt[: len(DT_COLUMNS)]),
            )
            for row in whole.tempo_deltas
        ),
        bars=tuple(replace(bar, time_ms=_rounded(bar.time_ms)) for bar in whole.bars),
        chords=tuple(replace(chord, time_ms=_rounded(chord.time_ms)) for chord in whole.chords),
    )


def _rounded(value: float, decimals: int = 0) -> float:
    scale = 10.0**decimals
    return round(round(value * scale, 6)) / scale  # the first rounding restores a half that was just missed
