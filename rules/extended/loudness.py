"""How pianists weigh notes against each other, within the written dynamic."""

import numpy as np

from rules.context.arrays import Floats, Window, among
from rules.context.context import Context
from rules.context.deltas import Deltas
from rules.context.formula import Formulas
from rules.extended.terms import Terms, blend, level_before_db
from rules.extended.theme import theme_notes

DEEP_PITCH = 48  # below this the bass gains weight again
ECHO_MS = 1000.0  # a key that is struck again within about this time is part of a figure
BUSY_REACH_MS = (1950.0, 1500.0)  # back and ahead
SHARE_BY_SWELL_DB = ((0.5, 2.0), (1.0, 0.35))  # by the deviation of the notes' own levels
PLAIN_DEGREES = (0, 2, 4, 5, 7)  # semitones above the tonic
LOUD_PERCENTILE, LOUD_DB = 95, 7.5  # the loud notes are brought down to here, before they are shaped,
MOST_HEADROOM_DB = 6.0  # but by no more than this
ALONE_BY_MELODY_SHARE = ((0.8, 1.0), (0.0, 1.0))

formulas = Formulas()


@formulas.add("headroom", only_open=True)
def headroom(context: Context) -> Deltas:
    """One offset for all notes, drums too. A lone tune has nothing that it needs to be raised above."""
    loud_db = np.sort(level_before_db(context, "headroom"))[len(context.notes) * LOUD_PERCENTILE // 100]
    alone = np.interp(context.notes.melody.mean(), *ALONE_BY_MELODY_SHARE)
    down_db = max(alone * context.usual_k["melody-total"], min(loud_db - LOUD_DB, MOST_HEADROOM_DB))
    return Deltas(level_db=[-round(float(down_db), 1)] * len(context.score.notes))


@formulas.add("voicing", only_open=True)
def voicing(context: Context) -> Deltas:
    notes = context.notes
    since_ms, until_ms = notes.same_key_ms
    level = {
        "top of the chord": (1.3, notes.below_top == 0),
        "alone": (1.3, notes.sounding == 1),
        "under the melody": (-0.4, notes.under_melody),
        "left hand": (-2.2, notes.lower_staff),
        "deep bass": (1.8, np.clip((DEEP_PITCH - notes.pitch) / 12, 0, 1.5)),
        "repeated figure": (-0.58, np.exp(-since_ms / ECHO_MS) + np.exp(-until_ms / ECHO_MS)),
        "theme": (1, theme_notes(context)),
    }
    # The melody setting suits a tune above an accompaniment. Among equal voices it is too much.
    equality = np.clip(notes.nearby(notes.melody, 3000), 0.2, 0.5) - 0.25
    balance = {"melody among equals": (-4.8, equality * (notes.melody - notes.melody.mean()))}
    return blend(context, "voicing", level={**_centred(context, level), **balance})


@formulas.add("contour", only_open=True)
def contour(context: Context) -> Deltas:
    notes = context.notes
    octaves = notes.pitch / 12
    above_line = np.clip(octaves - notes.nearby(octaves, 4000, notes.melody), -1, 1)
    level = {
        "peak of the melody": (0.73, above_line * notes.melody),
        "rising melody": (0.53, notes.nearby(np.sign(notes.interval_in), 1500, notes.melody)),
        "longer melody note": (0.57, np.log(np.clip(notes.length_ms, 60, 400) / 400) * notes.melody),
    }
    return blend(context, "contour", level=_centred(context, level))


@formulas.add("intensity", only_open=True)
def intensity(context: Context) -> Deltas:
    notes, steps = context.notes, context.steps
    plain = among((notes.pitch - steps.tonic[notes.step]) % 12, PLAIN_DEGREES)
    accented = notes.nearby(notes.marked("accent", "marcato", "sforzando"), 4000)
    level = {
        "many notes": (2.7, _busyness(context)),
        "thick chords": (-1.8, notes.nearby(np.log(notes.struck), 1000)),
        "octaves": (3.6, notes.nearby(notes.has_octave, 2000)),
        "wide range": (0.85, notes.nearby(notes.below_top + notes.above_bass, 2000) / 12),
        "dark or remote notes": (3.9, notes.nearby(~plain, 4000)),
        "among accents": (3.4, np.sqrt(accented.clip(0))),
        "later in the piece": (0.91, notes.onset_ms / max(60_000.0, notes.onset_ms[-1])),
        "holding back": (-5.3, np.maximum(0, -context.column("tempo-marks", "tempo"))[notes.step]),
    }
    scale = unshaped_share(context)
    scaled = {name: (db, scale * values) for name, (db, values) in _centred(context, level).items()}
    return blend(context, "intensity", level=scaled)


def unshaped_share(context: Context) -> float:
    """1, or less where the notes' own levels, such as a MIDI file's velocities, rise and fall already."""
    notes = context.notes
    swell_db = notes.nearby(notes.centred(notes.nominal_db), 2000).std()
    return float(np.interp(swell_db, *SHARE_BY_SWELL_DB))


def _busyness(context: Context) -> Floats:
    """The logarithm of the number of notes nearby."""
    onsets_ms = context.notes.onset_ms
    count = Window(onsets_ms, onsets_ms, *BUSY_REACH_MS).sum(np.ones(len(onsets_ms)))
    return np.log(np.maximum(count, 1.0))


def _centred(context: Context, formula: Terms) -> Terms:
    return {name: (weight, context.notes.centred(values)) for name, (weight, values) in formula.items()}
