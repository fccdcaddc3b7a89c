"""Knobs that move controls, and take over without a jump."""

import math
from collections.abc import Mapping

from sequencer.commands import Command
from sequencer.events import Snapshot
from sequencer.live.preferences import ABSOLUTE, Knob
from sequencer.remote.encoders import ENOUGH_VALUES, encoding_of, steps
from sequencer.remote.targets import DEADPAN, KNOB_TARGETS, deadpan

_SNAPSHOT_LAG_S = 0.3  # for this long, what we last sent is newer than the snapshot
_FULL = 127  # steps from end to end


class Knobs:
    def __init__(self, bindings: Mapping[Knob, str], encodings: Mapping[Knob, str] | None = None) -> None:
        self.bindings = {
            knob: target for knob, target in bindings.items() if target in (*KNOB_TARGETS, DEADPAN)
        }
        self.encodings = dict(encodings or {})  # of the knobs that are not absolute
        self._first_values: dict[Knob, list[int]] = {}  # of knobs just learned, which show their encoding
        self._positions: dict[Knob, float] = {}
        self._sent: dict[str, tuple[float, float]] = {}  # when, and the share of its range

    def bind(self, knob: Knob, target: str) -> None:
        self.bindings = {other: moved for other, moved in self.bindings.items() if moved != target}
        self.encodings = {o: each for o, each in self.encodings.items() if o in self.bindings and o != knob}
        self.bindings[knob], self._first_values[knob] = target, []

    def turn(self, knob: Knob, value: int, snapshot: Snapshot, now_s: float) -> list[Command]:
        before, self._positions[knob] = self._positions.get(knob), value / _FULL
        if (name := self.bindings.get(knob)) is None:
            return []
        self._detect(knob, value)
        if name == DEADPAN:
            return self._switch(knob, value, before)
        target = KNOB_TARGETS[name]
        sent_s, share = self._sent.get(name, (-math.inf, 0.0))
        if now_s - sent_s > _SNAPSHOT_LAG_S:
            share = target.share(snapshot)
        if knob in self.encodings:
            if not (count := steps(value, self.encodings[knob])):
                return []
            share = min(1.0, max(0.0, share + count / _FULL))
        elif before is None or before == value / _FULL:
            return []
        else:
            share = _caught_up(share, before, value / _FULL)
        self._sent[name] = now_s, share
        return target.commands(share, snapshot)

    def _switch(self, knob: Knob, value: int, before: float | None) -> list[Command]:
        """On while a button is down, in a knob's upper half, or after an endless knob's turn upwards."""
        if knob in self.encodings:
            count = steps(value, self.encodings[knob])
            return deadpan(count > 0) if count else []
        on = value > _FULL / 2
        return [] if before is not None and on == (before > 0.5) else deadpan(on)

    def _detect(self, knob: Knob, value: int) -> None:
        values = self._first_values.get(knob)
        if values is not None and len(values) < ENOUGH_VALUES:
            values.append(value)
            self.encodings.pop(knob, None)
            if (encoding := encoding_of(values)) != ABSOLUTE:
                self.encodings[knob] = encoding


def _caught_up(share: float, before: float, position: float) -> float:
    """A control that is not where its knob is moves the same way, so that both reach the end together."""
    if position < before:
        return share * position / before
    return 1 - (1 - share) * (1 - position) / (1 - before)
