"""Ensemble swing (Friberg and Sundström 2002), with Director Musices' later constants."""

from rules.arithmetic import FLOATS, Operations, Values

RATIO_AT_REST, RATIO_LOST_PER_BPM, WIDEST_RATIO = 4.1019, 0.01, 3.1
SOLOIST_LAG_MS, LAG_MS_LOST_PER_BPM = 125.1, 0.4101
MOST_SHARE = 0.8  # ours: of the off-beat note, that its delay may take

UNMARKED, BY_TEMPO = -1.0, 0.0  # stand in for a written ratio


def off_beat_share(k: float, bpm: Values, written: Values, ops: Operations = FLOATS) -> Values:
    """How late the off-beat comes, as a share of its length. A written ratio wins over k.

    Where the score says only "swing", k is at least 1, and a negative k takes that away.
    """
    ratio = ops.minimum(WIDEST_RATIO, ops.maximum(1.0, RATIO_AT_REST - RATIO_LOST_PER_BPM * bpm))
    ratio = ops.where(written > 0, written, ratio)
    amount = ops.where(written == UNMARKED, k, ops.where(written > 0, 1.0, max(1.0, k) + min(0.0, k)))
    return ops.minimum(MOST_SHARE, ops.maximum(-MOST_SHARE, amount * (ratio - 1) / (ratio + 1)))


def soloist_lag_ms(k: float, bpm: Values, written: Values, ops: Operations = FLOATS) -> Values:
    return k * (written != 1) * ops.maximum(0.0, SOLOIST_LAG_MS - LAG_MS_LOST_PER_BPM * bpm)


def delay_ms(
    k: float,
    halves_ms: tuple[Values, Values],
    written: Values,
    off_beat: Values,
    soloist: Values,
    has_soloist: bool,
    ops: Operations = FLOATS,
) -> Values:
    """A note's delay, from the real lengths of its beat's halves. `off_beat` is 0 on the beat and 1 off it.

    No note can be played early, so where one should be, all the others wait.
    """
    bpm, half_ms = 60_000 / (halves_ms[0] + halves_ms[1]), ops.minimum(*halves_ms)
    off_ms = half_ms * off_beat_share(k, bpm, written, ops)
    lag_ms = has_soloist * ops.minimum(half_ms, ops.maximum(-half_ms, soloist_lag_ms(k, bpm, written, ops)))
    wait_ms = -ops.minimum(0.0, ops.minimum(off_ms, lag_ms))
    return wait_ms + off_beat * off_ms + (1 - off_beat) * soloist * lag_ms
