"""Every OSC address, and the commands that it gives."""

import math
from functools import lru_cache

from rules.palettes.controls import MAIN_CONTROLS, TARGETS
from rules.palettes.simple import SIMPLE
from sequencer import commands as c
from sequencer.events import Snapshot
from sequencer.remote.osc_packets import fits, is_pattern
from sequencer.remote.targets import KNOB_TARGETS, SLIDER, SPEED, deadpan

_PREFIX = "/agogic/"
_BUTTONS: dict[str, c.Command] = {"play": c.Play(), "pause": c.Pause(), "stop": c.Stop()}
_VALUES = (
    {slider.name: SLIDER + slider.name for slider in SIMPLE}
    | {name: name for name in (SPEED, *(control.name for control in MAIN_CONTROLS))}
    | {f"k/{name}": name for name in TARGETS}
)
TRANSPORT = (*_BUTTONS, "seek")
ADDRESSES = (*_VALUES, "pad", "deadpan", "tap", *TRANSPORT)


@lru_cache(maxsize=256)
def addresses_for(pattern: str) -> tuple[str, ...]:
    """Those of ADDRESSES that a message is for. A rule's side follows a point or a slash."""
    if is_pattern(pattern):
        return tuple(
            address
            for address in ADDRESSES
            if any(fits(pattern, _PREFIX + spelling) for spelling in {address, address.replace(".", "/")})
        )
    address = pattern.removeprefix(_PREFIX)
    address = f"k/{address[2:].replace('/', '.')}" if address.startswith("k/") else address
    return (address,) * (address in ADDRESSES)


def commands_for(address: str, numbers: list[float], snapshot: Snapshot) -> list[c.Command]:
    """Empty if the numbers make no sense there."""
    match numbers:
        case [x, y] if address == "pad":
            return [c.MovePad(min(1.0, max(-1.0, x)), min(1.0, max(-1.0, y)))]
        case [bar] if address == "seek":
            return [c.GoTo(math.floor(bar))]
        case [value] if address in _VALUES:
            target = KNOB_TARGETS[_VALUES[address]]
            return target.moved(min(target.high, max(target.low, value)), snapshot)
        case [] | [_] if address == "deadpan":
            return deadpan(numbers[0] != 0) if numbers else [c.Compare("deadpan")]
        case [0]:  # a phone's button, being let go
            return []
        case [] | [_] if address == "tap":
            return [c.Tap(min(127, round(numbers[0])) if numbers and numbers[0] > 1 else None)]
        case [] | [_] if address in _BUTTONS:
            return [_BUTTONS[address]]
    return []
