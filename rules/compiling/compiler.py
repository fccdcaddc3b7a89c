"""From a score to a piece: its notes, and what each rule would do to them."""

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from pdmfile import piece
from pdmfile.stripping import as_director_musices
from rules.compiling.columns import Columns, columns, tidy
from rules.compiling.formulas import context_of
from rules.compiling.pedals import pedals
from rules.compiling.rule_data import with_rule_data
from rules.compiling.signs import with_signs
from rules.compiling.strokes import TIME_DECIMALS, struck
from rules.context.context import Context
from rules.extended.dynamics import level_curves
from rules.extended.swell import gradual
from rules.learned.hearing import known_inputs, models_of
from rules.learned.pace import OURS, paced
from scores.model import Chord, Note, Score, Voice
from scores.segments import Place
from scores.spelling import triad_quality

_LEVEL_DECIMALS = 3


def compile_score(score: Score, *, dm: bool = False, model: Path | None = None) -> piece.Piece:
    """Apply every rule of the catalogue at k = 1.

    With `dm`, the piece holds only what Director Musices writes, rounded as it rounds. `model` is a learned
    performer's file; None is the one that we ship. Every value is rounded as a file holds it, so a saved
    piece plays exactly as this one. Raises SettingsError for a model that cannot be used.
    """
    return compile_context(context_of(score, model) if dm else paced_context(score, model), dm=dm)


def paced_context(score: Score, model: object = None) -> Context:
    """The score as the rules see it, at the model's tempo where it has no number of its own."""
    models = models_of(model)
    with known_inputs(models):
        return context_of(paced(score, models.whole.networks["pace"]) if models.whole else score, models)


def compile_context(context: Context, *, dm: bool = False) -> piece.Piece:
    score = context.score
    dt, dsl, dart = (columns(context, side, dm=dm) for side in ("tempo", "level", "articulation"))
    meter = score.bars[0].meter if score.bars else (4, 4)
    whole = piece.Piece(
        name=score.title,
        key=(score.keys[0].tonic, score.keys[0].mode) if score.keys else None,
        meter=meter,
        unit_us=tidy(score.tempos[0].quarter_ms * 4000 / meter[1], 1),
        tracks=tuple(map(_track, score.voices)),
        dt_columns=dt.names,
        dsl_columns=dsl.names,
        dart_columns=dart.names,
        notes=tuple(sorted(_notes(context, dsl, dart), key=lambda note: note.time_ms)),
        tempo_deltas=tuple(map(piece.TempoDeltas, map(_ms, context.pulse.onsets_ms), dt.rows)),
        bars=tuple(piece.Bar(_ms(bar.onset_ms), bar.number) for bar in score.bars),
        meters=tuple(_meters(score)),
        tempos=tuple(
            piece.Tempo(_ms(t.onset_ms), tidy(t.quarter_ms, 6), t.words, t.origin in OURS)
            for t in score.tempos
        ),
        chords=tuple(piece.Chord(_ms(chord.onset_ms), _chord_words(chord)) for chord in score.chords),
        phrases=tuple(
            piece.Phrase(_ms(p.onset_ms), _ms(p.end_ms - p.onset_ms), p.level) for p in score.phrases
        ),
        pedals=() if dm else pedals(context),
        swells=() if dm else _swells(score),
        midi=tuple(piece.Midi(_ms(midi.onset_ms), midi.data) for midi in score.midi),
    )
    return as_director_musices(whole) if dm else with_rule_data(with_signs(whole, score), context)


@lru_cache(maxsize=256)  # a chord's notes share their times, and a piece has few lengths
def _ms(time_ms: float) -> float:
    return tidy(time_ms, TIME_DECIMALS)


def _track(voice: Voice) -> piece.Track:
    return piece.Track(
        name=voice.name,
        channel=voice.channel,
        synth=voice.synth,
        program=voice.program,
        bank_msb=voice.bank_msb,
        bank_lsb=voice.bank_lsb,
        pan=voice.pan,
        reverb=voice.reverb,
        volume_db=tidy(voice.volume_db, _LEVEL_DECIMALS),
        delay_ms=_ms(voice.delay_ms),
    )


def _notes(context: Context, dsl: Columns, dart: Columns) -> Iterator[piece.Note]:
    score = context.score
    voicing_at = dsl.names.index("voicing") if "voicing" in dsl.names else None
    for note, place, levels, lengths in zip(score.notes, context.places, dsl.rows, dart.rows, strict=True):
        ioi_ms, repeated = _what_follows(context, note, place)
        plain = piece.Note(
            time_ms=_ms(note.onset_ms),
            pitch=note.pitch,
            channel=score.voices[note.voice].channel,
            level_db=tidy(note.level_db, _LEVEL_DECIMALS),
            length_ms=_ms(note.length_ms),
            dsl=levels,
            dart=lengths,
            id=note.id,
            voice=note.voice,
            melody=note.melody,
            ioi_ms=_ms(ioi_ms),
            marks=note.marks | {"repeated"} if repeated else note.marks,
        )
        yield from struck(plain, note, voicing_at)


def _what_follows(context: Context, note: Note, place: Place | None) -> tuple[float, bool]:
    """Return the time to the next onset or rest in a note's voice, and whether its pitch is struck there."""
    if place is None or not place.share:
        return note.length_ms, False
    last, *following = context.voices[note.voice].segments[place.last : place.last + 2]
    repeated = any(note.pitch in segment.pitches for segment in following)
    return max(0.0, last.onset_ms + last.length_ms - note.onset_ms), repeated


def _swells(score: Score) -> tuple[piece.SwellPoint, ...]:
    points = (
        piece.SwellPoint(_ms(time_ms), tidy(level_db, 2), voice)
        for voice, corners in enumerate(level_curves(score))
        for time_ms, level_db in gradual(corners)
    )
    return tuple(sorted(points, key=lambda point: point.time_ms))


def _meters(score: Score) -> Iterator[piece.Meter]:
    meter = None
    for bar in score.bars:
        if bar.meter != meter:
            meter = bar.meter
            yield piece.Meter(_ms(bar.onset_ms), *meter)


def _chord_words(chord: Chord) -> tuple[str, ...]:
    quality = triad_quality(chord.tones)
    return (chord.tones[0], quality) if quality else ("NIL", *f"({' '.join(chord.tones)})".split())
