"""What the networks see: the rules' own terms and columns, the notes just played, and three ahead.

A model names its inputs. So an input may be added here, but one whose meaning changes needs a new name.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from rules import catalogue
from rules.catalogue import Side
from rules.context.arrays import Flags, Floats, among, floats, in_force, nearby_mean, shifted, since, until
from rules.context.context import Context
from rules.extended import timing
from rules.extended.dynamics import written_db
from rules.extended.terms import level_before_db, rate_before

NEIGHBOURS = (-2, -1, 1, 2, 3)
PHRASE_LEVELS = (4, 5, 6, 7)
MARKS = ("legato", "slur-start", "slur-end", "staccato", "staccatissimo", "tenuto", "grace", "arpeggio")
ROLES = ("melody", "bass", "inner", "doubles_melody", "with_melody", "has_octave", "tops_chord", "ornamented")
# Rules that are not always there, or that a network must not learn to take back.
UNSEEN = ("learned-punctuation", "as-recorded", "breaths", "headroom", "words", "swell")

Inputs = Iterator[tuple[str, Floats | Flags]]


def inputs(context: Context) -> dict[Side, dict[str, Floats | Flags]]:
    """Tempo's have a value for each step of the pulse, and the others' for each note."""
    by_note = dict(of_notes(context))
    return {"tempo": dict(of_steps(context)), "level": by_note, "articulation": by_note}


def of_notes(context: Context) -> Inputs:
    yield from chain(_rules(context, "level"), _rules(context, "articulation"), _note_roles(context))
    yield from chain(_note_lines(context), _surroundings(context), _dynamics(context))


def of_steps(context: Context) -> Inputs:
    return chain(_rules(context, "tempo"), _events(context), _motion(context))


def _rules(context: Context, side: Side) -> Inputs:
    notes = context.notes
    for rule in (rule for rule in catalogue.before("learned") if rule not in UNSEEN):
        deltas = context.deltas(rule)
        yield from ((term.name, term.values) for term in deltas.terms if term.side == side)
        if not deltas.terms and len(column := context.column(rule, side)):
            values = column if side == "tempo" else column[notes.is_pitched]
            yield f"{rule}.{side}", values / notes.length_ms if side == "articulation" else values


def _note_roles(context: Context) -> Inputs:
    notes, steps = context.notes, context.steps
    yield from ((name, getattr(notes, name)) for name in ROLES)
    yield from ((mark, notes.marked(mark)) for mark in MARKS)
    yield "pitch", notes.pitch
    yield "pitch in its passage", notes.pitch - notes.nearby(notes.pitch, 1000)
    yield "below the top", np.minimum(notes.below_top, 24)
    yield "above the bass", np.minimum(notes.above_bass, 24)
    yield "notes struck", np.log(notes.struck)
    yield "notes sounding", np.log(notes.sounding)
    yield "notes in its hand", np.log(np.maximum(notes.chord_size, 1))
    yield "length", np.log(notes.length_ms)
    yield "length in its passage", np.log(notes.length_ms / notes.usual_length_ms)
    yield "length in beats", np.log(notes.length_ms / steps.beat_ms[notes.step])
    yield "steps held", np.log1p(notes.last_step - notes.step)
    yield "strength", steps.strength[notes.step]
    yield "strength at its end", shifted(steps.strength, 1)[notes.last_step]
    yield "new chord", steps.new_chord[notes.step]
    yield "new chord at its end", shifted(1.0 * steps.new_chord, 1)[notes.last_step]
    yield "chord tone", (steps.tones[notes.step] >> notes.pitch.astype(int) % 12) % 2 == 1
    yield "same key next", notes.repeated
    yield "after a rest", notes.after_rest
    yield "before a rest", notes.before_rest
    keys = np.sort(own_keys := notes.step * 128 + notes.pitch)
    yield "unison", among(own_keys, keys[1:][np.diff(keys) == 0])
    pedals = np.array([(-1.0, 0.0), *((pedal.onset_ms, pedal.value) for pedal in context.score.pedals)])
    yield "written pedal", pedals[in_force(pedals[:, 0], notes.onset_ms), 1] >= 64
    for level in PHRASE_LEVELS:
        starts_ms = steps.phrase_starts_ms(level)
        yield f"after phrase {level}", np.exp(-since(starts_ms, notes.onset_ms) / 1000)
        yield f"before phrase {level}", np.exp(-until(starts_ms, notes.onset_ms) / 1000)


def _note_lines(context: Context) -> Inputs:
    """Each note's voice round it."""
    notes = context.notes
    for by in NEIGHBOURS:
        interval, length_ms = notes.neighbour(by)
        yield f"interval to note {by:+}", np.clip(interval, -12, 12)
        yield f"leap to note {by:+}", np.minimum(np.abs(interval), 12)
        yield f"length of note {by:+}", np.clip(np.log(length_ms / notes.length_ms), -2, 2)
    by_step = (notes.interval_out != 0) & (np.abs(notes.interval_out) <= 2)
    height, stepping, leading, entry = np.zeros((4, len(notes)))
    for voice in set(notes.voice.tolist()):
        own = notes.voice == voice
        onsets_ms = notes.onset_ms[own]
        height[own] = notes.pitch[own] - nearby_mean(notes.pitch[own], onsets_ms, 2000)
        stepping[own] = nearby_mean(by_step[own], onsets_ms, 1500)
        leading[own] = nearby_mean(notes.melody[own], onsets_ms, 3000)
        entries_ms = notes.onset_ms[own & notes.after_rest & (notes.previous_ms > 1000)]
        entry[own] = np.exp(-since(entries_ms, onsets_ms) / 2000)
    yield "height in its voice", np.clip(height, -12, 12)
    yield "its voice moves by step", stepping
    yield "its voice has the melody", leading
    yield "its voice has just entered", entry


def _surroundings(context: Context) -> Inputs:
    notes, steps = context.notes, context.steps
    for mark in ("legato", "staccato"):
        yield f"{mark} nearby", notes.nearby(notes.marked(mark), 2000) - notes.marked(mark).mean()
    for kind in ("crescendo", "diminuendo"):
        yield f"after a {kind}", np.exp(-since(steps.marks_ms(kind), notes.onset_ms) / 3000)
        yield f"before a {kind}", np.exp(-until(steps.marks_ms(kind), notes.onset_ms) / 3000)
    level_db = level_before_db(context, "learned")
    yield "rules' level in its passage", level_db - notes.nearby(level_db, 2000)
    for reach_ms in (2000, 10_000):
        yield f"rules' level within {reach_ms} ms", notes.nearby(level_db, reach_ms) - level_db.mean()
    yield "near the start", np.exp(-(notes.onset_ms - notes.onset_ms[0]) / 5000)
    yield "near the end", np.exp(-(notes.onset_ms[-1] - notes.onset_ms) / 3000)
    yield "freedom", np.full(len(notes), timing.freedom(context))


def _dynamics(context: Context) -> Inputs:
    """The dynamic mark in force, against the piece's mean, and the marks on either side of it."""
    onsets_ms = context.notes.onset_ms
    written = [(d.onset_ms, db) for d in context.score.directions if (db := written_db(d)) is not None]
    marks_ms, marks_db = np.transpose([(-1.0, 0.0), *written])
    now = in_force(marks_ms, onsets_ms)
    age_ms, level_db = onsets_ms - marks_ms[now], marks_db[now]
    rise_db = shifted(marks_db, 1)[now] - level_db
    beyond_db = context.column("dynamics", "level")[context.notes.is_pitched] - level_db
    yield "mark", level_db - level_db.mean()
    yield "beyond the mark", beyond_db - beyond_db.mean()
    for reach_ms in (4000, 15_000):
        yield f"mark within {reach_ms} ms", (level_db - level_db.mean()) * np.exp(-age_ms / reach_ms)
    yield "next mark", rise_db
    yield "next mark is near", rise_db * np.exp(-until(marks_ms, onsets_ms) / 4000)
    yield "last mark is near", (shifted(marks_db, -1)[now] - level_db) * np.exp(-age_ms / 3000)


def _events(context: Context) -> Inputs:
    """How near each step is to things that pianists take time for."""
    notes, steps = context.notes, context.steps
    fall = (np.roll(steps.root, 1) - steps.root) % 12
    level_db = timing.written_level_db(context)
    held = np.clip(np.log(notes.length_ms / steps.length_ms[notes.step]), 0, 2)
    events: dict[str, Floats | Flags] = {
        **{f"phrase {level}": steps.at(steps.phrase_starts_ms(level)) for level in PHRASE_LEVELS},
        **{kind: steps.at(steps.marks_ms(kind)) for kind in ("a-tempo", "crescendo", "diminuendo", "words")},
        **{
            mark: notes.step_max(notes.marked(mark))
            for mark in ("slur-end", "accent", "sforzando", "staccato")
        },
        "section": steps.at(floats(bar.onset_ms for bar in context.score.bars if bar.section)),
        "half bar": steps.strength >= 0.75,
        "new chord": steps.new_chord,
        "cadence": steps.new_chord & (fall == 7) & (steps.root == steps.tonic),
        "dominant": steps.new_chord & ((steps.root - steps.tonic) % 12 == 7),
        "ornament": notes.step_max(notes.ornamented),
        "rest": steps.struck == 0,
        "held melody": notes.step_max(held * notes.melody),
        "held bass": notes.step_max(held * notes.bass),
        "melody leaps up": notes.step_max(np.clip(notes.interval_in / 12, 0, 1.5) * notes.melody),
        "melody enters": notes.step_max(notes.melody & notes.after_rest),
        "melody stops": notes.step_max(notes.melody & notes.before_rest),
        "voices enter": np.minimum(notes.step_sum(notes.after_rest), 4) / 4,
        "suddenly softer": np.clip(shifted(level_db, -1) - level_db, 0, 6) / 6,
    }
    for name, values in events.items():
        for reach_ms in (400, 1500):
            yield f"{reach_ms} ms before {name}", timing.before(context, values, reach_ms)
        yield f"after {name}", timing.after(context, values, 500)


def _motion(context: Context) -> Inputs:
    notes, steps = context.notes, context.steps
    qualities = {
        "length": np.log(steps.length_ms),
        "notes struck": np.log1p(steps.struck),
        "notes sounding": np.log1p(steps.sounding),
        "top": np.interp(steps.onset_ms, notes.onset_ms, notes.pitch + notes.below_top),
        "bass": np.interp(steps.onset_ms, notes.onset_ms, notes.pitch - notes.above_bass),
        "level": timing.written_level_db(context),
        "melody": notes.step_max(notes.melody),
        "slurs": notes.step_max(notes.marked("legato")),
    }
    for name, values in qualities.items():
        yield name, values - steps.nearby(values, 3000)
        yield f"trend of {name}", timing.trend(context, values, 1500)
        for reach_ms in (1000, 6000):
            yield f"{name} within {reach_ms} ms", steps.nearby(values, reach_ms) - steps.mean(values)
    for by in NEIGHBOURS:
        for name in ("length", "notes struck", "top"):
            yield f"{name} of step {by:+}", shifted(qualities[name], by) - qualities[name]
    rate = rate_before(context, "learned")
    yield from ((f"rules' rate at step {by:+}", shifted(rate, by)) for by in (-1, 0, 1))
    yield "step in ms", qualities["length"]
    yield "strength", steps.strength
    yield "place in the bar", steps.bars % 1
    yield "place in two bars", np.cos(np.pi * steps.bars)
    yield "near the end", np.exp(-np.abs(notes.onset_ms[-1] - steps.middle_ms) / 10_000)
    yield "freedom", np.full(len(steps), timing.freedom(context))
