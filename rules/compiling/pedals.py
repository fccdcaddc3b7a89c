"""A piece's pedals: the score's, and ours at each wetness."""

from pdmfile.piece import Pedal
from rules.compiling.columns import tidy
from rules.compiling.strokes import TIME_DECIMALS
from rules.context.context import Context
from rules.extended.pedal import Press, piano_channels, presses_by_ear
from rules.learned.pedalling import TASTES, soft_presses
from rules.learned.performer import learned_presses


def pedals(context: Context) -> tuple[Pedal, ...]:
    written = [Pedal(tidy(p.onset_ms, TIME_DECIMALS), p.value, p.channel) for p in context.score.pedals]
    # Ours comes first, so that it is lifted before a written one goes down at the same time.
    return tuple(sorted(_ours(context) + written, key=lambda pedal: pedal.time_ms))


def _ours(context: Context) -> list[Pedal]:
    if not (channels := sorted(piano_channels(context))):
        return []
    found = context.once(learned_presses) or {w: list(presses_by_ear(context, w)) for w in TASTES}
    moves = [(wetness, False, _moves(presses)) for wetness, presses in found.items() if any(found.values())]
    # A version that never pedals must still be there, or the slider would pass over it.
    moves = [(wetness, soft, own or [(0.0, 0)]) for wetness, soft, own in moves]
    return [
        Pedal(time_ms, value, channel, True, wetness, soft)
        for wetness, soft, own in (*moves, (1.0, True, _moves(list(soft_presses(context)))))
        for time_ms, value in own
        for channel in channels
    ]


def _moves(presses: list[Press]) -> list[tuple[float, int]]:
    moves = (move for press in presses for move in ((press.down_ms, press.depth), (press.up_ms, 0)))
    return [(tidy(time_ms, TIME_DECIMALS), value) for time_ms, value in moves]
