"""From the phrase network's chances that pianists have a pedal down, or change it, to presses."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rules.context.arrays import Flags, Floats, floats, shifted
from rules.context.context import Context
from rules.extended.pedal import Press, forbidden, is_bare, on_piano, piano_channels, sounds
from rules.learned.hearing import heard


class Taste(NamedTuple):
    down: float  # the least chance that a pianist has the pedal down
    change: float  # and that one changes it, at which we do


TASTES = {0.5: Taste(0.85, 0.25), 1.0: Taste(0.5, 0.4), 1.5: Taste(0.25, 0.45), 2.0: Taste(0.07, 0.6)}
FEWEST_NOTES = 100  # a smaller score is pedalled by ear
CLEAR_DOUBT = 1.0  # taken off the log odds under a staccato, in a rest and in a bare tune
OVERDUE = 2.0  # times `change`: when the chances since the last change add up to this, the next peak is one
SHORTEST_MS, LONGEST_MS = 180.0, 5000.0  # of one press
CATCH_SHARE = 0.5  # the pedal is down within this share of its first step, if the last keys are up
QUICKEST_CATCH_MS, KEY_CLEARANCE_MS = 50.0, 20.0
HALF_DEPTHS = (0.75, 0.5), (127, 66)  # by the share of the way down that pianists go
SOFT_CHANCES = 0.4, 0.6  # at which the soft pedal comes up, and goes down
SOFT_REACH_MS = 2000.0


def is_learned(context: Context) -> bool:
    return bool(piano_channels(context)) and len(context.notes) >= FEWEST_NOTES and heard(context) is not None


def spans(context: Context) -> dict[float, list[tuple[int, int]]]:
    """For each wetness, the first step of each press and the step at which it is lifted."""
    outputs, notes, steps = heard(context), context.notes, context.steps
    if outputs is None or not is_learned(context):
        return {}
    piano = on_piano(context)
    clear = sounds(context, notes.marked("staccato", "staccatissimo")) | ~sounds(context, piano)
    bare = sounds(context, is_bare(context)) & (is_bare(context).mean() > 0.5)
    down = _chance(outputs["down"] - CLEAR_DOUBT * clear) * ~context.once(forbidden)
    down = np.where(bare, np.minimum(down, TASTES[1.5].down), down)
    struck = notes.step_sum(piano & (notes.written_ms > 0)) > 0
    change = _chance(outputs["change"]) * struck
    ends_ms = np.append(steps.onset_ms, steps.end_ms[-1]).tolist()
    return {
        wetness: [
            (first, stop)
            for first, stop in _spans(down > taste.down, struck, change, ends_ms, taste)
            if ends_ms[stop] - ends_ms[first] >= SHORTEST_MS
        ]
        for wetness, taste in TASTES.items()
    }


def _spans(
    down: Flags, struck: Flags, change: Floats, times_ms: list[float], taste: Taste
) -> Iterator[tuple[int, int]]:
    peaks = (change >= shifted(change, -1)) & (change >= shifted(change, 1)) & struck
    first, total = None, 0.0
    rows = zip(down.tolist(), struck.tolist(), change.tolist(), peaks.tolist(), strict=True)
    for step, (is_down, is_struck, chance, is_peak) in enumerate(rows):
        if first is not None:
            total, age_ms = total + chance, times_ms[step] - times_ms[first]
            overdue = is_peak and (total > OVERDUE * taste.change or age_ms > LONGEST_MS)
            if not is_down or ((chance > taste.change or overdue) and age_ms >= SHORTEST_MS):
                yield first, step
                first = None
        if first is None and is_down and is_struck:
            first, total = step, 0.0
    if first is not None:
        yield first, len(down)


def presses(context: Context, found: list[tuple[int, int]], releases_ms: Floats) -> list[Press]:
    """The foot comes down when pianists' do, but never before the keys of the last chord are up."""
    outputs, notes, steps = heard(context), context.notes, context.steps
    if outputs is None or not found:
        return []
    first, stop = np.array(found).T
    clear_ms = np.zeros(len(steps) + 1)
    np.maximum.at(clear_ms, notes.last_step + 1, np.where(on_piano(context), releases_ms, 0.0))
    catch_ms = np.minimum(100 * np.exp(outputs["catch"][first]), CATCH_SHARE * steps.length_ms[first])
    down_ms = steps.onset_ms[first] + np.maximum(catch_ms, QUICKEST_CATCH_MS)
    down_ms = np.maximum(down_ms, clear_ms[first] + KEY_CLEARANCE_MS)
    sums = np.append(0.0, np.cumsum((96 + 32 * outputs["depth"]) / 127))
    depths = np.interp(
        -(sums[stop] - sums[first]) / (stop - first), np.negative(HALF_DEPTHS[0]), HALF_DEPTHS[1]
    )
    rows = zip(down_ms.round().tolist(), steps.end_ms[stop - 1].tolist(), depths.tolist(), strict=True)
    return [Press(down, up, round(depth)) for down, up, depth in rows if up - down >= QUICKEST_CATCH_MS]


def soft_presses(context: Context) -> Iterator[Press]:
    """The soft pedal is for whole passages, so it moves only on a strong beat. A written one wins."""
    outputs, steps = heard(context), context.steps
    written = any(midi.data[0] >> 4 == 0xB and midi.data[1] == 67 for midi in context.score.midi)
    if outputs is None or written or not is_learned(context):
        return
    strong = steps.strength >= 0.75
    chances = steps.nearby(_chance(outputs["soft"]), SOFT_REACH_MS)[strong]
    down_ms = None
    for time_ms, chance in zip(steps.onset_ms[strong].tolist(), chances.tolist(), strict=True):
        if down_ms is None and chance > SOFT_CHANCES[1]:
            down_ms = time_ms
        elif down_ms is not None and chance < SOFT_CHANCES[0]:
            yield Press(down_ms, time_ms)
            down_ms = None
    if down_ms is not None:
        yield Press(down_ms, float(steps.end_ms[-1]))


def written_presses(context: Context) -> list[Press]:
    channel, found, down_ms = min(piano_channels(context), default=0), [], None
    for pedal in (pedal for pedal in context.score.pedals if pedal.channel == channel):
        if pedal.value >= 64 and down_ms is None:
            down_ms = pedal.onset_ms + QUICKEST_CATCH_MS  # a change takes the instrument this long
        elif pedal.value < 64 and down_ms is not None:
            found.append(Press(down_ms, pedal.onset_ms))
            down_ms = None
    return found


def caught_ms(context: Context, found: list[Press]) -> Floats:
    """For each note, since when a pedal holds it to its written end; infinite where none does."""
    notes, ordered = context.notes, sorted(found)
    downs_ms, ups_ms = (floats([-np.inf, *(press[at] for press in ordered)]) for at in (0, 1))
    last = np.searchsorted(downs_ms, notes.end_ms - 1) - 1
    return np.where((ups_ms[last] >= notes.end_ms - 1) & on_piano(context), downs_ms[last], np.inf)


def _chance(log_odds: Floats) -> Floats:
    chance: Floats = 1 / (1 + np.exp(-log_odds))
    return chance
