"""Writing a .pdm file. A piece that holds only what Director Musices knows comes out as its version 1.3."""

import os
from collections.abc import Iterator
from operator import itemgetter

from pdmfile import qlist, rule_data
from pdmfile.errors import PdmError
from pdmfile.files import replacing
from pdmfile.keywords import DM_VERSION, FILETYPE, NOTHING, OUR_VERSION, TRACK_NUMBERS
from pdmfile.piece import DART_COLUMNS, DSL_COLUMNS, DT_COLUMNS, Note, Piece, Track
from pdmfile.text import path_of
from pdmfile.values import TIME_DECIMALS

_STANDARD = {"DT": DT_COLUMNS, "DSL": DSL_COLUMNS, "DART": DART_COLUMNS}


def write_pdm(piece: Piece, path: str | os.PathLike[str]) -> None:
    """Write a piece as UTF-8, whole or not at all. Raises PdmError."""
    if not isinstance(piece, Piece):
        raise PdmError(f"expected a Piece, not {repr(piece)[:40]}")
    try:
        text = format_pdm(piece)
    except ValueError as fault:
        raise PdmError(f"{path}: cannot be written: {fault}") from None
    with replacing(path_of(path)) as draft:
        draft.write_bytes(text.encode())


def format_pdm(piece: Piece) -> str:
    lines = [f"0 {message};\n" for message in _header(piece)]
    now_ms = 0.0
    for time_ms, message in sorted(_events(piece), key=itemgetter(0)):
        if time_ms == now_ms:
            lines.append(f"0 {message};\n")
        elif time_ms < 0:
            raise ValueError(f"an event is at {time_ms} ms, before the start")
        else:
            wait_ms = round(round(time_ms, TIME_DECIMALS) - round(now_ms, TIME_DECIMALS), TIME_DECIMALS)
            lines.append(f"{qlist.number(wait_ms)} {message};\n")
            now_ms = time_ms
    return "".join(lines)


class _Spellings(dict[float, str]):
    def __missing__(self, value: float) -> str:
        self[value] = qlist.number(value)
        return self[value]


def _message(*words: object) -> str:
    return " ".join([str(word) for word in words if word != ""])


def _header(piece: Piece) -> Iterator[str]:
    columns = {"DT": piece.dt_columns, "DSL": piece.dsl_columns, "DART": piece.dart_columns}
    further = {kind: names[len(_STANDARD[kind]) :] for kind, names in columns.items()}
    ours = (*further.values(), piece.meters, piece.tempos, piece.phrases, piece.pedals, piece.midi)
    yield from (f"FILETYPE {FILETYPE}", f"VERSION {DM_VERSION}", "HEADERSTART 1")
    if _needs_version_2(piece):
        yield f"AGOGIC {OUR_VERSION}"
    elif any(ours) or any(map(_has_info, piece.notes)):
        yield "AGOGIC 1"
    yield _message("SCORENAME", qlist.name(piece.name))
    if piece.meter:
        yield _message("METER", *piece.meter)
    if piece.unit_us:
        yield _message("TEMPO", qlist.number(piece.unit_us))
    if piece.key:
        yield _message("KEY", *map(qlist.word, piece.key))
    for track in piece.tracks:
        yield from _track(track)
    for kind, names in further.items():
        if names:
            yield _message("COLUMNS", kind, *map(qlist.word, names))
    yield "HEADEREND 1"


def _needs_version_2(piece: Piece) -> bool:
    if any(p.soft or p.wetness != 1 for p in piece.pedals) or any(tempo.guessed for tempo in piece.tempos):
        return True
    signs = piece.fermatas, piece.lyrics, piece.rehearsal_marks, piece.swells
    return any(signs) or any(rule_data.messages(piece)) or any(track.part for track in piece.tracks)


def _track(track: Track) -> Iterator[str]:
    yield _message("TRACKNAME", qlist.name(track.name), track.channel)
    if track.part:
        place = track.part, track.staff, int(track.sung)
        yield _message("PART", *place, qlist.name(track.part_name), track.channel)
    if track.synth is not None:
        yield _message("SYNTH", qlist.name(track.synth), track.channel)
    for keyword, (field, _, _) in TRACK_NUMBERS.items():
        if (value := getattr(track, field)) is not None:
            yield _message(keyword, value, track.channel)
    yield _message("VOL", qlist.number(track.volume_db), track.channel)
    yield _message("TRACKDELAY", qlist.number(track.delay_ms), track.channel)


def _has_info(note: Note) -> bool:
    return bool(note.id or note.melody or note.marks) or note.voice is not None or note.ioi_ms is not None


def _events(piece: Piece) -> Iterator[tuple[float, str]]:
    """Yield timed messages, in the order that they take within one instant."""
    spell = _Spellings().__getitem__

    def rows(
        time_ms: float, kind: str, row: tuple[float, ...], names: tuple[str, ...]
    ) -> list[tuple[float, str]]:
        if len(row) != len(names):
            raise ValueError(f"a {kind} row at {time_ms} ms has {len(row)} values for {len(names)} columns")
        width = len(_STANDARD[kind])
        standard = time_ms, f"{kind} {' '.join(map(spell, row[:width]))}"
        return (
            [standard, (time_ms, f"X{kind} {' '.join(map(spell, row[width:]))}")]
            if row[width:]
            else [standard]
        )

    yield from ((bar.time_ms, f"BAR {bar.number}") for bar in piece.bars)
    yield from ((meter.time_ms, f"TIMESIG {meter.beats} {meter.unit}") for meter in piece.meters)
    for tempo in piece.tempos:
        keyword = "AUTOQUARTER" if tempo.guessed else "QUARTER"
        yield tempo.time_ms, _message(keyword, spell(tempo.quarter_ms), qlist.name(tempo.words))
    yield from (
        (phrase.time_ms, f"PHRASE {phrase.level} {spell(phrase.length_ms)}") for phrase in piece.phrases
    )
    yield from ((chord.time_ms, _message("CHORD", *map(qlist.word, chord.words))) for chord in piece.chords)
    yield from ((mark.time_ms, _message("MARK", qlist.name(mark.text))) for mark in piece.rehearsal_marks)
    yield from ((fermata.time_ms, f"FERMATA {spell(fermata.length_ms)}") for fermata in piece.fermatas)
    for lyric in piece.lyrics:
        yield lyric.time_ms, _message("LYRIC", lyric.voice + 1, lyric.verse, qlist.name(lyric.text))
    yield from rule_data.messages(piece)
    yield from ((midi.time_ms, _message("MIDI", *midi.data)) for midi in piece.midi)
    yield from ((at.time_ms, f"SWELL {spell(at.level_db)} {at.voice + 1}") for at in piece.swells)
    for pedal in piece.pedals:
        keyword = "AUTOSOFT" if pedal.soft else "AUTOPEDAL" if pedal.automatic else "PEDAL"
        wetness = "" if pedal.wetness == 1 else spell(pedal.wetness)
        yield pedal.time_ms, _message(keyword, pedal.value, pedal.channel, wetness)
    for deltas in piece.tempo_deltas:
        yield from rows(deltas.time_ms, "DT", deltas.dt, piece.dt_columns)
    for note in piece.notes:
        yield from rows(note.time_ms, "DSL", note.dsl, piece.dsl_columns)
        yield from rows(note.time_ms, "DART", note.dart, piece.dart_columns)
        if _has_info(note):
            voice = NOTHING if note.voice is None else note.voice + 1
            ioi = NOTHING if note.ioi_ms is None else spell(note.ioi_ms)
            marks = "+".join(sorted(note.marks)) or NOTHING
            yield (
                note.time_ms,
                _message("NOTEINFO", voice, int(note.melody), ioi, qlist.word(marks), qlist.name(note.id)),
            )
        yield note.time_ms, f"NOTE {note.pitch} {note.channel} {spell(note.level_db)} {spell(note.length_ms)}"
    for unknown in piece.unknown:
        yield unknown.time_ms, _message(*map(qlist.word, (unknown.keyword, *unknown.words)))
