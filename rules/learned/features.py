"""What the phrase network sees: a row for each note and for each step of the pulse.

These add to the inputs of the small networks. As there, a feature whose meaning changes needs a new name.
"""

from itertools import chain
from statistics import median  # NumPy's own would import numpy.ma, which slows the start

import numpy as np

from rules.context.arrays import Floats, Ints, among, flags, floats, in_force, shifted
from rules.context.context import Context
from rules.extended.period import PERIODS, period_of
from rules.extended.terms import level_before_db, rate_before, share_before
from rules.learned.inputs import Inputs, of_notes, of_steps

MARKS = ("accent", "marcato", "sforzando", "fermata", "portato", "trill")
REPEATED_STEPS = 4  # this many steps alike are a passage that has been heard before
_LEAST_FACTOR = 0.1


def by_rules(context: Context) -> tuple[Floats, Floats, Floats]:
    """The rules' sum under the default palette: log lengthening, dB, and the log share that is held."""
    return (
        -np.log(np.maximum(rate_before(context, "learned"), _LEAST_FACTOR)),
        level_before_db(context, "learned"),
        np.log(np.maximum(share_before(context, "learned"), _LEAST_FACTOR)),
    )


def note_features(context: Context) -> Inputs:
    return chain(of_notes(context), _notes(context), _hands(context))


def step_features(context: Context) -> Inputs:
    return chain(of_steps(context), _steps(context), _blur(context), _repeats(context), _piece(context))


def neighbours(context: Context) -> Ints:
    """For each note, the top of the chord before it in its voice, and of the one after; else itself."""
    notes = context.notes
    order = np.lexsort((-notes.pitch, notes.step, notes.voice))
    keys = (notes.voice * notes.step_count + notes.step)[order]
    first, following = np.searchsorted(keys, keys), np.searchsorted(keys, keys, "right")
    found = np.empty((len(notes), 2), np.intp)
    for side, other in enumerate((first[np.maximum(first - 1, 0)], following.clip(max=len(keys) - 1))):
        found[order, side] = np.where(notes.voice[order[other]] == notes.voice[order], order[other], order)
    return found


def _notes(context: Context) -> Inputs:
    notes, steps = context.notes, context.steps
    _, level_db, held = by_rules(context)
    pitch = notes.pitch.astype(np.intp)
    above_tonic, above_root = ((pitch - base[notes.step]) % 12 for base in (steps.tonic, steps.root))
    yield "rules' level", level_db - level_db.mean()
    yield "rules' touch", held
    yield from ((mark, notes.marked(mark)) for mark in MARKS)
    yield "lower staff", notes.lower_staff
    yield "black key", among(pitch % 12, (1, 3, 6, 8, 10))
    yield "tonic or dominant", among(above_tonic, (0, 7))
    yield "leading note", above_tonic == 11
    yield "root of the chord", above_root == 0
    yield "third of the chord", among(above_root, (3, 4))
    yield "pitch in the piece", notes.pitch - notes.pitch.mean()
    yield "length in the piece", np.log(notes.length_ms) - np.log(notes.length_ms).mean()
    yield "length in steps", np.log(notes.length_ms / steps.length_ms[notes.step]).clip(-1, 4)
    yield "top of its voice", notes.tops_chord
    yield "size of the next chord", np.minimum(notes.next_size, 4)
    for name, gap_ms in zip(("since", "until"), notes.same_key_ms, strict=True):
        yield f"time {name} its key", np.log(gap_ms.clip(50, 4000))


def _hands(context: Context) -> Inputs:
    """Where each note lies in what its staff strikes, and where that hand goes next."""
    notes, steps = context.notes, context.steps
    found = np.zeros((9, len(notes)))
    for own in (notes.lower_staff, ~notes.lower_staff):
        if not own.any():
            continue
        step, pitch = notes.step[own], notes.pitch[own]
        is_first = np.append(True, step[1:] != step[:-1])
        firsts, chord = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        high, low = np.maximum.reduceat(pitch, firsts), np.minimum.reduceat(pitch, firsts)
        onsets_ms = steps.onset_ms[step[firsts]]
        gaps_ms = np.diff(onsets_ms, append=onsets_ms[-1] + 4000).clip(30, 4000)
        at_end = np.searchsorted(onsets_ms, notes.end_ms[own] - 5).clip(max=len(firsts) - 1)
        last = np.maximum(at_end - 1, chord)
        found[:, own] = (
            high[chord] - pitch,
            pitch - low[chord],
            np.bincount(chord)[chord],
            np.log(gaps_ms[chord] / notes.length_ms[own]).clip(-2, 2),
            np.log(shifted(gaps_ms, -1)[chord]),
            np.abs(high - shifted(high, -1))[chord].clip(max=24),
            (np.maximum(high[at_end], pitch) - np.minimum(low[at_end], pitch)).clip(max=24),
            (np.maximum(high[last], pitch) - np.minimum(low[last], pitch)).clip(max=24),
            np.log1p((onsets_ms[at_end] - notes.end_ms[own]).clip(0, 2000) / 100),
        )
    names = "below top", "above bottom", "notes", "time to next", "time from last", "leap", "next span"
    yield from zip((f"hand: {name}" for name in (*names, "span at end", "rest after")), found, strict=True)


def _steps(context: Context) -> Inputs:
    score, notes, steps = context.score, context.notes, context.steps
    yield "rules' lengthening", by_rules(context)[0]
    yield "beat in ms", np.log(steps.beat_ms)
    yield "bar in ms", np.log(steps.bar_ms)
    yield "step in beats", np.log(steps.length_ms / steps.beat_ms)
    yield "downbeat", steps.strength == 1
    yield "on a beat", steps.strength >= 0.5
    yield "ends a bar", shifted(steps.strength, 1) == 1
    yield "starts a chord", steps.new_chord
    yield "silent", steps.sounding == 0
    yield "share let go", np.bincount(notes.last_step, minlength=len(steps)) / np.maximum(steps.sounding, 1)
    yield "place in the piece", steps.onset_ms / steps.end_ms[-1]
    yield "near the opening", np.exp(-steps.onset_ms / 3000)
    yield "written level", np.interp(steps.onset_ms, notes.onset_ms, _written_level_db(context))
    keys = np.array([(-1.0, False), *((key.onset_ms, key.mode == "min") for key in score.keys)])
    yield "minor", keys[in_force(keys[:, 0], steps.onset_ms), 1]
    pedals = np.array([(-1.0, 0.0), *((pedal.onset_ms, pedal.value) for pedal in score.pedals)])
    down = pedals[in_force(pedals[:, 0], steps.onset_ms), 1] >= 64
    yield "pedal is written", down
    yield "pedal is written nearby", steps.nearby(down, 8000)
    yield "pedal is pressed", steps.at(pedals[pedals[:, 1] >= 64, 0])
    tempos = floats(tempo.onset_ms for tempo in score.tempos)
    now = in_force(tempos, steps.onset_ms)
    slowness = np.log(floats(tempo.quarter_ms for tempo in score.tempos))[now]
    unprinted = flags(tempo.origin != "mark" for tempo in score.tempos)[
        now
    ]  # a printed one is not questioned
    yield "tempo against its passage", (slowness - steps.nearby(slowness, 8000)) * unprinted
    yield "tempo against the piece", (slowness - median(slowness.tolist())) * unprinted
    yield "tempo changes next", (shifted(slowness, 1) - slowness).clip(-0.3, 0.3)


def _written_level_db(context: Context) -> Floats:
    return context.column("dynamics", "level")[context.notes.is_pitched]


def _blur(context: Context) -> Inputs:
    """What a pedal that stayed down would mix with each step's notes."""
    notes, steps = context.notes, context.steps
    struck = np.zeros((len(steps), 12), np.bool_)
    struck[notes.step, notes.pitch.astype(np.intp) % 12] = True
    last_ms = np.maximum.accumulate(np.where(struck, steps.onset_ms[:, None], -1e9), axis=0)
    age_ms = steps.onset_ms[:, None] - np.vstack([np.full(12, -1e9), last_ms[:-1]])
    count = np.maximum(struck.sum(axis=1), 1)
    for reach_ms in (300, 1200):
        ringing = np.exp(-age_ms / reach_ms)
        for gap in (0, 1, 2):
            near = (np.roll(ringing, gap, axis=1) + np.roll(ringing, -gap, axis=1)) * struck
            yield f"{gap} semitones from the last {reach_ms} ms", near.sum(axis=1) / count
    yield "unheard of late", (np.log1p(age_ms.clip(max=20_000) / 1000) * struck).sum(axis=1) / count
    lowest = -notes.step_max(-notes.pitch, -127.0)
    before, after = (np.min([shifted(lowest, way * by) for by in (1, 2, 3)], axis=0) for way in (-1, 1))
    yield "below the last steps", (before - lowest).clip(-12, 12)
    yield "below the next steps", (after - lowest).clip(-12, 12)


def _repeats(context: Context) -> Inputs:
    """Whether the steps from here on have come before: as they are, and at any pitch."""
    notes, steps = context.notes, context.steps
    top = notes.step_max(notes.pitch)
    for name, values in (("notes", notes.step_sum(notes.pitch**2)), ("shape", shifted(top, 1) - top)):
        keys = np.sum([shifted(values, by) * np.pi**by for by in range(REPEATED_STEPS)], axis=0)
        order = np.argsort(keys, kind="stable")
        since_ms = np.full(len(steps), np.inf)
        since_ms[order[1:]] = np.where(np.diff(keys[order]) == 0, np.diff(steps.onset_ms[order]), np.inf)
        yield f"same {name} before", np.isfinite(since_ms)
        yield f"same {name} just before", np.exp(-since_ms / 5000)


def _piece(context: Context) -> Inputs:
    notes, steps, period = context.notes, context.steps, period_of(context.score)
    whole = {
        **{f"period: {name}": name == period for name in PERIODS},
        "piece: length of steps": np.log(steps.length_ms).mean(),
        "piece: notes sounding": np.log(notes.sounding).mean(),
        "piece: slurs": np.sqrt(notes.marked("legato").mean()),
        "piece: has dynamics": len(steps.marks_ms("dynamic")) > 2,
    }
    yield from ((name, np.full(len(steps), float(value))) for name, value in whole.items())


def piece_features(context: Context) -> dict[str, Floats]:
    """One value of each, from which the overall level is told."""
    notes, steps, period = context.notes, context.steps, period_of(context.score)
    level_db, written_db = level_before_db(context, "learned"), _written_level_db(context)
    found = {
        "rules' level": level_db.mean(),
        "written level": written_db.mean(),
        "has dynamics": len(steps.marks_ms("dynamic")) > 2,
        "length of steps": np.log(steps.length_ms).mean(),
        "length of notes": np.log(notes.length_ms).mean(),
        "notes sounding": np.log(notes.sounding).mean(),
        "octaves": notes.has_octave.mean(),
        "melody": notes.melody.mean(),
        "pitch": notes.pitch.mean(),
        "slurs": np.sqrt(notes.marked("legato").mean()),
        "accents": np.sqrt(notes.marked("accent", "marcato", "sforzando").mean()),
        "baroque": period == "baroque",
        "classical": period == "classical",
    }
    return {name: np.array([float(value)]) for name, value in found.items()}
