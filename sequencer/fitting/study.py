"""A recording read back into a palette."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from rules.palettes.controls import CONTROLS, MAIN_CONTROLS, MELODY_TOTAL, NEUTRAL, PLAIN_OPTIONS
from rules.palettes.palette import Palette
from rules.palettes.palette_file import EMOTIONS, PALETTES, emotion_pad, load_emotion, load_palette
from rules.training.alignment.aligner import Alignment
from sequencer import commands as c
from sequencer.engine.settings import Now, Settings
from sequencer.events import Played
from sequencer.expression.weights import STEADY_BEAT
from sequencer.fitting import likeness
from sequencer.fitting.evidence import Evidence, evidence_of, next_strokes_ms
from sequencer.fitting.loudness import fit_loudness
from sequencer.fitting.solver import Estimate
from sequencer.fitting.swing import Swing
from sequencer.fitting.timing import fit_timing
from sequencer.fitting.touch import fit_touch
from sequencer.fitting.tuning import fit_tuning
from sequencer.guard.key_guard import MIN_SOUND_MS
from sequencer.instruments.instrument import Instrument
from sequencer.rendering.performance import perform

_DECIMALS = 2
_TEMPO_DECIMALS = 3
_MACHINE = 0.5  # a misfit in loudness; pianists have 1.5 or more
_INAUDIBLE = 1.0
_TRIED = 3  # the likeliest emotions are played, which is most of the work
_MAIN = frozenset(control.name for control in MAIN_CONTROLS)


@dataclass(frozen=True)
class Study:
    palette: Palette  # a whole one
    values: Mapping[str, float]  # every control, as the palette sets it in this piece
    estimates: Mapping[str, Estimate]  # for the controls that do anything in this piece
    origin: str  # the bundled palette that settles what the recording leaves open
    explained: Mapping[str, float | None]  # see `likeness.explained`
    emotions: Mapping[str, float]  # the nearest few, in order, with distances in just audible steps
    place: tuple[float, float]  # on the emotion pad
    student: list[Played]
    model: list[Played]  # the same notes, as the palette plays them


def study(alignment: Alignment, instrument: Instrument, seed: int = 0) -> Study:
    """Find the settings that come closest to a recording. `seed` is a render's, for its imprecision."""
    evidence = evidence_of(alignment, instrument, seed)
    usual = origin = _whole(evidence, "default", load_palette(PALETTES.bundled / "default.toml"))
    estimates, options, is_render = _fit(evidence, origin)
    if is_render or fit_loudness(evidence, {**usual.values, "restraint.level": 0})[0].misfit < _MACHINE:
        origin = min(
            _origins(evidence, usual, estimates), key=lambda palette: _disagreement(estimates, palette)
        )
    if origin != usual:
        estimates, options, _ = _fit(evidence, origin)
    estimates |= fit_tuning(alignment, origin.values).estimates
    values = {**origin.values} | {
        name: round(estimate.value, _TEMPO_DECIMALS if name == "tempo" else _DECIMALS) + 0.0
        for name, estimate in estimates.items()
    }
    if STEADY_BEAT in alignment.piece.live_rules:  # the fitted k-values say how steady it was
        values[f"{STEADY_BEAT}.tempo"] = 0.0
    fitted = Palette(values=values, options={**origin.options, **options})
    model = _played(evidence, fitted)
    cues = likeness.cues_of(evidence, model)
    distances = {}
    emotions = {name: load_emotion(name) for name in EMOTIONS}
    for name in sorted(emotions, key=lambda name: likeness.apart(estimates, emotions[name].values))[:_TRIED]:
        emotion = emotions[name]
        played = _played(evidence, fitted.updated(emotion.values, emotion.options))
        distances[name] = likeness.distance(cues, likeness.cues_of(evidence, played))
    nearest = min(distances, key=distances.__getitem__)
    # An emotion has a place of its own, since the pad's corners cannot mix all of them.
    place = (distances[nearest] < _INAUDIBLE and emotions[nearest].place) or likeness.pad_place(estimates)
    return Study(
        _portable(replace(fitted, place=place), evidence.timeline.melody_balance_db),
        values,
        estimates,
        origin.name,
        likeness.explained(likeness.cues_of(evidence, evidence.played), cues),
        dict(sorted(distances.items(), key=lambda entry: entry[1])),
        place,
        evidence.played,
        model,
    )


def _fit(evidence: Evidence, origin: Palette) -> tuple[dict[str, Estimate], dict[str, str], bool]:
    """Also say whether the rules fit as closely as only a machine's playing does."""
    loudness, levels_db = fit_loudness(evidence, origin.values)
    swing = Swing(evidence)
    timing, clock = fit_timing(evidence, levels_db, swing, origin.values)
    touch, options = fit_touch(evidence, clock, swing, timing.values, origin)
    return loudness.estimates | timing.estimates | touch.estimates, options, loudness.misfit < _MACHINE


def _origins(evidence: Evidence, usual: Palette, estimates: Mapping[str, Estimate]) -> Iterator[Palette]:
    """The settings that a performance may well have started from."""
    yield usual
    for path in sorted(PALETTES.bundled.glob("*.toml")):
        palette = load_palette(path)
        yield _whole(evidence, path.stem, palette)
        if palette.place:
            yield _whole(evidence, path.stem, usual.updated(palette.values, palette.options))
    point = likeness.pad_place(estimates)
    yield _whole(evidence, "the pad", usual.updated(emotion_pad().mix(*point), {}))


def _whole(evidence: Evidence, name: str, palette: Palette) -> Palette:
    """The palette with a value for every control, as the engine would set them for this piece."""
    mixer = Settings()
    mixer.begin_piece(evidence.timeline.melody_balance_db)
    mixer.set(c.Set(palette.values), Now(0.0, 0.0, 1.0))
    return Palette(name=name, values=mixer.values, options=palette.options)


def _disagreement(estimates: Mapping[str, Estimate], palette: Palette) -> float:
    """A sum of roots, so that many settings that agree count for more than one that is far off."""
    told = {name: estimate for name, estimate in estimates.items() if estimate.told and name not in _MAIN}
    return float(sum(abs(estimate.value - palette.values[name]) ** 0.5 for name, estimate in told.items()))


def _played(evidence: Evidence, palette: Palette) -> list[Played]:
    """The recording's notes as the palette plays them, within what a key can do."""
    piece, instrument = evidence.timeline.piece, evidence.instrument
    notes = perform(piece, instrument, [*c.use_palette(palette), c.Rehearse({"seed": evidence.seed})]).notes
    keys = [(instrument.channel or piece.notes[note.index].channel, note.pitch) for note in notes]
    nexts_ms = next_strokes_ms([(key, note.onset_ms) for key, note in zip(keys, notes, strict=True)])
    softest_db, loudest_db = map(instrument.level_db, instrument.velocity_range)
    for note, next_ms in zip(notes, nexts_ms.tolist(), strict=True):
        note.level_db = min(loudest_db, max(softest_db, note.level_db))
        if next_ms > note.onset_ms + MIN_SOUND_MS:  # anything closer is a unison
            early_ms = instrument.restrike_gap_ms + instrument.travel_ms(note.pitch, note.velocity)
            note.offset_ms = min(note.offset_ms, next_ms - early_ms)
    by_index = {note.index: note for note in notes}
    return [by_index[each.index] for each in evidence.played]


def _portable(palette: Palette, balance_db: float) -> Palette:
    """Name only what is not neutral, and the melody's whole lead, of which this piece may give a part."""
    values = {name: value for name, value in palette.values.items() if value != NEUTRAL[name]}
    if palette.values["melody"] >= 0:
        total_db = values.pop("melody", 0.0) + round(max(0.0, balance_db), 1)
        values[MELODY_TOTAL] = CONTROLS["melody"].clamped(total_db)
    options = {name: choice for name, choice in palette.options.items() if choice != PLAIN_OPTIONS[name]}
    return replace(palette, values=values, options=options)
