"""One piece as the phrase network is trained on it: its features, and the mean of what pianists did."""

import warnings
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from corpus import pedals_of, playings_of

from rules.context.context import Context
from rules.learned.features import by_rules, neighbours, note_features, piece_features, step_features
from rules.learned.hearing import traits
from rules.training.targets import Playing, clock_of

MOMENT = 0.6  # the place in a step at which the pedals are read
DOWN = 64
SHORTEST_MS = 20.0
TEMPO_RANGE = (-1.0, 1.8)  # in logarithms round the median


@dataclass
class Lesson:
    name: str
    pianists: int
    note_names: tuple[str, ...]
    step_names: tuple[str, ...]
    notes: dict[str, np.ndarray]  # each with a row for each note; NaN where it is not known
    steps: dict[str, np.ndarray]
    runs: dict[str, np.ndarray]  # rows of steps, and last a value; see _timing
    variances: dict[str, float]  # of what is measured
    traits: np.ndarray
    whole: dict[str, float]  # the features of the whole piece
    louder_db: float  # than the rules play it


def lesson_of(path: Path, context: Context) -> Lesson:
    notes, steps, feet = context.notes, context.steps, pedals_of(path)
    playings = playings_of(path, notes.written)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # what nobody played has no mean
        clocks = np.array([clock_of(context, playing) for playing in playings.values()])
        each = [
            _played(context, playing, clock, feet.get(pianist, np.array([(-np.inf, 0, 0)])))
            for (pianist, playing), clock in zip(playings.items(), clocks, strict=True)
        ]
        of_notes, of_steps = (
            {n: np.nanmean([e[at][n] for e in each], 0) for n in each[0][at]} for at in (0, 1)
        )
        runs, variances = _timing(context, clocks)
    variances |= {name: float(np.nanvar(values)) for name, values in of_notes.items()}
    note_inputs, step_inputs = dict(note_features(context)), dict(step_features(context))
    lengthening, level_db, held = by_rules(context)
    of_notes |= {"features": np.array([*note_inputs.values()], np.float32).T, "rules' held": held}
    of_notes |= {"rules' level": level_db - level_db.mean(), "neighbours": neighbours(context)}
    of_notes |= {"step": notes.step, "last step": notes.last_step}
    of_steps |= {"features": np.array([*step_inputs.values()], np.float32).T, "length": steps.length_ms}
    of_steps |= {"rules' lengthening": lengthening}
    return Lesson(
        *(
            path.stem,
            len(playings),
            tuple(note_inputs),
            tuple(step_inputs),
            of_notes,
            of_steps,
            runs,
            variances,
        ),
        traits=traits(context),
        whole={name: float(values[0]) for name, values in piece_features(context).items()},
        louder_db=float(np.nanmean(40 * np.log10(of_notes["velocity"] / 64) - level_db)),
    )


def _played(context: Context, playing: Playing, clock_ms: np.ndarray, foot: np.ndarray) -> tuple[dict, dict]:
    """One pianist's notes and steps."""
    notes, steps, known = context.notes, context.steps, np.isfinite(clock_ms)
    unheard = (steps.struck > 0) & ~known
    skipped = np.convolve(unheard, np.ones(5), "same") > 3  # a cut, or a repeat that was left out

    def performed_ms(times_ms: np.ndarray) -> np.ndarray:
        found_ms = np.interp(times_ms, steps.onset_ms[known], clock_ms[known], np.nan, np.nan)
        return np.where(np.interp(times_ms, steps.onset_ms, skipped) > 0, np.nan, found_ms)

    def depth(times_ms: np.ndarray, column: int = 1) -> np.ndarray:
        found = foot[np.searchsorted(foot[:, 0], np.nan_to_num(times_ms), "right") - 1, column]
        return np.where(np.isnan(times_ms), np.nan, found)

    def is_down(depths: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(depths), np.nan, depths >= DOWN)

    lifts_ms = np.append(foot[foot[:, 1] < DOWN, 0], np.inf)
    presses_ms = np.append(-np.inf, foot[1:][(foot[1:, 1] >= DOWN) & (foot[:-1, 1] < DOWN), 0])
    written_ms = np.maximum(performed_ms(notes.end_ms) - performed_ms(notes.onset_ms), SHORTEST_MS)
    written_ms[notes.ornamented] = np.nan
    next_lift_ms = lifts_ms[np.searchsorted(lifts_ms, np.nan_to_num(playing.offset_ms))]
    damped_ms = np.where(depth(playing.offset_ms) >= DOWN, next_lift_ms, playing.offset_ms)
    of_notes = {
        "velocity": playing.velocity,
        "held": np.log(np.maximum(playing.offset_ms - playing.onset_ms, SHORTEST_MS) / written_ms).clip(
            -4, 2
        ),
        "ringing": np.log((damped_ms - playing.onset_ms).clip(SHORTEST_MS, 6000) / written_ms).clip(-4, 4),
    }
    moments_ms = performed_ms(steps.onset_ms + MOMENT * steps.length_ms)
    down = is_down(depths := depth(moments_ms))
    pressed_ms = presses_ms[np.searchsorted(presses_ms, np.nan_to_num(moments_ms), "right") - 1]
    fresh = (pressed_ms > np.roll(moments_ms, 1)) & (down == 1)
    of_steps = {
        "down": down,
        "change": np.where((down == 1) & (np.roll(down, 1) == 1), fresh, np.nan),
        "catch": np.where(
            fresh, np.log((pressed_ms - performed_ms(steps.onset_ms)).clip(30, 600) / 100), np.nan
        ),
        "depth": np.where(down == 1, (depths - 96) / 32, np.nan),
        "soft": is_down(depth(moments_ms, 2)),
    }
    return of_notes, of_steps


def _timing(context: Context, clocks: np.ndarray) -> tuple[dict[str, np.ndarray], dict[str, float]]:
    """Beats are (first, stop, lengthening). Fine timing also has the two beats that it is against."""
    steps, onsets_ms = context.steps, context.steps.onset_ms
    units_ms = np.array([segment.unit_ms for segment in context.pulse.segments])
    struck = np.flatnonzero(np.isfinite(clocks).mean(axis=0) >= 0.5)
    unheard = np.cumsum((steps.struck > 0) & np.isnan(clocks).all(axis=0))

    def lengthening(first: np.ndarray, stop: np.ndarray) -> np.ndarray:
        each = np.log(
            np.maximum(clocks[:, stop] - clocks[:, first], 10) / (onsets_ms[stop] - onsets_ms[first])
        )
        return np.where(unheard[stop] - unheard[first] <= 3, each, np.nan)

    beats = struck[:1].tolist()
    for step in struck:
        if onsets_ms[step] - onsets_ms[beats[-1]] > 0.999 * units_ms[step]:
            beats.append(step)
    first, stop = np.array([*pairwise(beats)]).T
    each = lengthening(first, stop)
    by_beat = np.nanmean((each - np.nanmedian(each, axis=1, keepdims=True)).clip(*TEMPO_RANGE), axis=0)
    rules_ms = np.append(0, np.cumsum(steps.length_ms * np.exp(by_rules(context)[0])))
    by_beat -= np.nanmean(by_beat - np.log((rules_ms[stop] - rules_ms[first]) / np.diff(onsets_ms[beats])))
    middles_ms, reach_ms = (onsets_ms[struck[1:]] + onsets_ms[struck[:-1]]) / 2, units_ms[struck[:-1]]
    places = np.arange(len(struck))
    back, on = (np.interp(middles_ms + way * reach_ms, onsets_ms[struck], places).round() for way in (-1, 1))
    back, on = (
        struck[np.minimum(back, places[:-1]).astype(int)],
        struck[np.maximum(on, places[1:]).astype(int)],
    )
    fine = np.nanmean((lengthening(struck[:-1], struck[1:]) - lengthening(back, on)).clip(-1, 1), axis=0)
    runs = {
        "beats": np.column_stack([first, stop, by_beat]),
        "fine": np.column_stack([struck[:-1], struck[1:], back, on, fine]),
    }
    variances = {"beats": float(np.nanvar(by_beat + np.log(units_ms[first]))), "fine": float(np.nanvar(fine))}
    return {name: rows[np.isfinite(rows[:, -1])] for name, rows in runs.items()}, variances
