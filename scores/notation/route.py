"""The page laid out in time, measure after measure as it is played."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

from scores.clock import MINUTE_MS, Clock, meter_q
from scores.model import Bar
from scores.notation.page import Page, Place
from scores.notation.tempo_plan import Setting

_DIGITS = 9  # sums of tuplets must land on the same time, whichever way they were added


class Placed(Protocol):
    @property
    def place(self) -> Place: ...


P = TypeVar("P", bound=Placed)


@dataclass(frozen=True)
class Visit:
    index: int  # of the measure
    onset_q: float
    length_q: float
    jumped: bool  # it does not follow the measure before it on the page
    turn: int  # which time through this is, from 1

    def time_q(self, offset_q: float) -> float:
        return tidy(self.onset_q + (offset_q if offset_q < self.length_q else self.length_q))


def tidy(time_q: float) -> float:
    return round(time_q, _DIGITS) if time_q * 512 % 1 else time_q  # rounding is slow, and seldom needed


def lay_out(page: Page, order: list[int]) -> list[Visit]:
    route, onset_q = [], 0.0
    visits: Counter[int] = Counter()
    for previous, index in zip([-1, *order], order, strict=False):
        measure = page.measures[index]
        passes = sorted(measure.ending or ())
        turn = passes[visits[index]] if visits[index] < len(passes) else visits[index] + 1
        visits[index] += 1
        route.append(Visit(index, onset_q, measure.length_q, index != previous + 1, turn))
        onset_q += measure.length_q
    return route


def by_measure(things: Iterable[P]) -> defaultdict[int, list[P]]:
    measures = defaultdict(list)
    for thing in sorted(things, key=lambda thing: thing.place):
        measures[thing.place[0]].append(thing)
    return measures


def along(route: list[Visit], things: Iterable[P]) -> Iterator[tuple[float, P]]:
    """Yield things with their times, in order, once for each time that their measure is played."""
    measures = by_measure(things)
    for visit in route:
        for thing in measures[visit.index]:
            yield visit.time_q(thing.place[1]), thing


def in_force(route: list[Visit], states: Iterable[P]) -> Iterator[tuple[float, P]]:
    """Like `along`, for things that hold until the next: a jump brings back the one that held there."""
    measures = by_measure(states)
    held: list[P | None] = [None]
    for index in range(max(visit.index for visit in route)):
        held.append(measures[index][-1] if measures[index] else held[-1])
    current = None
    for visit in route:
        here, before = measures[visit.index], held[visit.index]
        if visit.jumped and before and before is not current and not (here and here[0].place[1] == 0):
            yield visit.time_q(0), (current := before)
        for current in here:
            yield visit.time_q(current.place[1]), current


def make_clock(route: list[Visit], plan: list[Setting]) -> Clock:
    return Clock(
        (time_q, MINUTE_MS / setting.qpm, setting.words, setting.origin)
        for time_q, setting in in_force(route, plan)
    )


def make_bars(page: Page, route: list[Visit], clock: Clock) -> tuple[Bar, ...]:
    meters = page.meters()
    bars: list[Bar] = []
    for position, visit in enumerate(route):
        measure, meter = page.measures[visit.index], meters[visit.index]
        before = page.measures[route[position - 1].index]
        section = position > 0 and (
            visit.jumped or measure.repeat_start or before.double_bar or before.repeat_times > 0
        )
        if measure.continues and bars and not section:
            bars[-1] = replace(bars[-1], length_q=tidy(bars[-1].length_q + visit.length_q))
            continue
        missing_q = max(tidy(meter_q(meter) - visit.length_q), 0.0)
        # A short bar is a pickup if it opens the piece or a section, or makes the bar before it whole.
        completes = bool(bars) and not bars[-1].skipped_q and tidy(bars[-1].length_q) == missing_q
        closes = (
            position + 1 == len(route) or (measure.double_bar and position > 0) or measure.repeat_times > 0
        )
        pickup = missing_q > 0 and (
            completes or measure.continues or ((section or position == 0) and not closes)
        )
        bars.append(
            Bar(
                number=0 if pickup and visit.index == 0 and measure.number == 1 else measure.number,
                onset_ms=clock.ms(visit.time_q(0)),
                onset_q=visit.time_q(0),
                length_q=visit.length_q,
                meter=meter,
                skipped_q=missing_q if pickup else 0.0,
                section=section,
            )
        )
    return tuple(bars)
