"""The time that each event of an MEI layer takes. What is left unsaid is chosen to fill the bar."""

from scores.clock import meter_q
from scores.mei.rhythm import Event
from scores.mei.staves import Staff
from scores.mei.values import attribute
from scores.notation.page import SAME_Q


def is_bar_rest(event: Event, events: list[Event]) -> bool:
    """Such a rest takes no time of its own, so that the other layers give the bar its length."""
    if event.element.tag == "rest" and event.value_q == 4:
        return sum(other.element.tag in ("note", "chord", "rest", "space") for other in events) == 1
    return bool(event.element.tag == "mRest")


def lengths_q(events: list[Event], staff: Staff, meter: tuple[int, int]) -> list[float]:
    stated = [0.0 if is_bar_rest(event, events) else _stated_q(event, staff, meter) for event in events]
    missing_q = meter_q(meter) - sum(filter(None, stated))
    guessed_q = sum(length_q or 0.0 for event, length_q in zip(events, stated, strict=True) if event.guessed)
    if None not in stated:
        # Three notes in the time of four, rather than of two, where just that makes the bar whole.
        doubled = abs(missing_q - guessed_q) < SAME_Q
        return [(q or 0.0) * (2 if doubled and e.guessed else 1) for e, q in zip(events, stated, strict=True)]
    # A note with no length has that of the one before it, if the bar has room.
    carried: list[float | None] = []
    last_q = 1.0
    for event, length_q in zip(events, stated, strict=True):
        last_q = event.value_q or last_q
        struck = event.element.tag in ("note", "chord")
        carried.append(last_q * event.scale if length_q is None and struck else length_q)
    if missing_q < SAME_Q or sum(filter(None, carried)) < meter_q(meter) + SAME_Q:
        stated = carried
    share_q = max(meter_q(meter) - sum(filter(None, stated)), 0.0) / (stated.count(None) or 1)
    return [share_q if length_q is None else length_q for length_q in stated]


def _stated_q(event: Event, staff: Staff, meter: tuple[int, int]) -> float | None:
    element = event.element
    if event.grace:
        return 0.0
    if event.value_q:
        return event.value_q * event.scale
    if element.tag in ("note", "chord", "rest", "space"):
        if staff.ppq and (ticks := attribute(element, "dur.ppq", 0, 1e9)):
            return ticks / staff.ppq
        return staff.default_q and staff.default_q * event.scale
    if element.tag == "beatRpt":
        compound = meter[0] > 3 and meter[0] % 3 == 0
        return attribute(element, "beatdef", 0.01, 64, 3 if compound else 1) * 4 / meter[1]
    return meter_q(meter) / 2 if element.tag == "halfmRpt" else 0.0
