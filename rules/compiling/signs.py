"""What the page shows beside its notes, and a rehearsal needs: parts, fermatas, lyrics and letters."""

from dataclasses import replace

from pdmfile.piece import Fermata, Lyric, Piece, RehearsalMark
from rules.compiling.columns import tidy
from rules.compiling.strokes import TIME_DECIMALS
from scores.model import Score


def with_signs(piece: Piece, score: Score) -> Piece:
    spans_ms = {(d.onset_ms, d.end_ms or d.onset_ms) for d in score.directions if d.kind == "fermata"}
    spans_ms |= {(n.onset_ms, n.onset_ms + n.length_ms) for n in score.notes if "fermata" in n.marks}
    fermatas = {(_ms(start_ms), _ms(end_ms - start_ms)) for start_ms, end_ms in spans_ms}
    return replace(
        piece,
        tracks=tuple(
            replace(track, part=voice.part + 1, part_name=voice.part_name, staff=voice.staff, sung=voice.sung)
            for track, voice in zip(piece.tracks, score.voices, strict=True)
        ),
        fermatas=tuple(Fermata(*span_ms) for span_ms in sorted(fermatas)),
        lyrics=tuple(Lyric(_ms(word.onset_ms), word.voice, word.verse, word.text) for word in score.lyrics),
        rehearsal_marks=tuple(RehearsalMark(_ms(mark.onset_ms), mark.text) for mark in score.rehearsal_marks),
    )


def _ms(time_ms: float) -> float:
    return tidy(time_ms, TIME_DECIMALS)
