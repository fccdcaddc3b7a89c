"""Knobs that move controls, and take over without a jump."""

import math

from rules.palettes.controls import TARGETS, control_for
from sequencer.commands import MovePad, Set
from sequencer.events import Snapshot
from sequencer.live.preferences import Knob

PAD_AXES = ("pad-x", "pad-y")
_SNAPSHOT_LAG_S = 0.3  # for this long, what we last sent is newer than the snapshot


class Knobs:
    def __init__(self, bindings: dict[Knob, str]) -> None:
        self.bindings = {knob: target for knob, target in bindings.items() if target in (*TARGETS, *PAD_AXES)}
        self._positions: dict[Knob, float] = {}
        self._sent: dict[str, tuple[float, float]] = {}  # when, and the share of its range

    def bind(self, knob: Knob, target: str) -> None:
        self.bindings = {other: moved for other, moved in self.bindings.items() if moved != target} | {
            knob: target
        }

    def turn(self, knob: Knob, value: int, snapshot: Snapshot, now_s: float) -> Set | MovePad | None:
        """A control that is not where its knob is moves the same way, so that both reach the end together."""
        position = value / 127
        before, self._positions[knob] = self._positions.get(knob), position
        target = self.bindings.get(knob)
        if target is None or before is None or before == position:
            return None
        sent_s, share = self._sent.get(target, (-math.inf, 0.0))
        if now_s - sent_s > _SNAPSHOT_LAG_S:
            share = _share(target, snapshot)
        share = (
            share * position / before
            if position < before
            else 1 - (1 - share) * (1 - position) / (1 - before)
        )
        self._sent[target] = now_s, share
        return _command(target, share)


def _share(target: str, snapshot: Snapshot) -> float:
    if target in PAD_AXES:
        return ((snapshot.pad or (0.0, 0.0))[PAD_AXES.index(target)] + 1) / 2
    control = control_for(target)
    value = snapshot.values[control.name]
    if target == "tempo":
        return math.log(value / control.low, control.high / control.low)
    return (value - control.low) / (control.high - control.low)


def _command(target: str, share: float) -> Set | MovePad:
    if target in PAD_AXES:
        return MovePad(2 * share - 1, None) if target == PAD_AXES[0] else MovePad(None, 2 * share - 1)
    control = control_for(target)
    linear = control.low + share * (control.high - control.low)
    value = control.low * math.pow(control.high / control.low, share) if target == "tempo" else linear
    return Set(dict.fromkeys(TARGETS[target], round(value, 4)))
