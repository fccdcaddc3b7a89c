"""Finding what a score does not say: its voices, melody, keys, chords and phrases."""

from dataclasses import replace

from scores.analysis.correcting import corrected_melody, corrected_phrases
from scores.analysis.corrections import Corrections
from scores.analysis.events import Event, events_of
from scores.analysis.grid import Grid
from scores.analysis.melody import find_melody
from scores.analysis.voices import separate_voices
from scores.model import Score

__all__ = ["analyse"]


def analyse(score: Score, corrections: Corrections | None = None) -> Score:
    """Return the score with whatever it wholly lacks filled in, and a user's corrections applied.

    Raises ScoreError only for a correction that does not fit the score.
    """
    corrections = corrections or Corrections()
    has_melody = any(note.melody for note in score.notes)
    complete = has_melody and score.keys and score.chords and score.phrases
    if not score.notes or (complete and corrections == Corrections()):
        return score
    if score.source in ("midi", "recording") and not has_melody:
        score = separate_voices(score)
    events, grid = events_of(score), Grid(score)
    marked = {index for index, note in enumerate(score.notes) if note.melody}
    melody = corrected_melody(score, marked or find_melody(score, events), events, grid, corrections.melody)
    notes = (
        replace(n, melody=i in melody) if n.melody != (i in melody) else n for i, n in enumerate(score.notes)
    )
    score = replace(score, notes=tuple(notes))
    if events and not (score.keys and score.chords):
        score = _with_harmony(score, events, grid)
    if corrections.phrases or not score.phrases:
        events = events or events_of(score, drums=True)
        score = replace(score, phrases=corrected_phrases(score, events, grid, corrections.phrases))
    return score if marked or corrections.melody else _with_all_sung_notes(score)


def _with_all_sung_notes(score: Score) -> Score:
    """Add a lone singer's grace notes and alternatives, which a line of single notes leaves out."""
    singers = {voice.part for voice in score.voices if voice.sung}
    if len(singers) != 1 or all(voice.sung for voice in score.voices):
        return score
    notes = (
        replace(n, melody=True) if score.voices[n.voice].sung and not n.melody else n for n in score.notes
    )
    return replace(score, notes=tuple(notes))


def _with_harmony(score: Score, events: list[Event], grid: Grid) -> Score:
    # These need numpy, which a score with its own keys and chords starts without.
    from scores.analysis.chords import find_chords
    from scores.analysis.keys import find_keys
    from scores.analysis.slices import cut

    slices = cut(events, grid)
    # Sequencers write C major wherever nobody chose a key.
    signed = score.source == "notation" or any(sharps for _, sharps in score.signatures)
    keys = score.keys or find_keys(slices, score.signatures if signed else ())
    return replace(score, keys=keys, chords=score.chords or find_chords(slices, keys))
