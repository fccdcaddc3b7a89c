"""The three pedals, and changes of instrument, in time."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from scores.clock import Clock
from scores.model import Midi, Pedal
from scores.notation.page import Page, Sign, SignKind
from scores.notation.route import Visit, along, in_force
from scores.notation.tempo_words import simplified

PIANOS = range(1, 7)
BOWED = (41, 42, 43, 44, 45, 49, 50, 111)
PIZZICATO_STRINGS, TRUMPET, MUTED_TRUMPET = 46, 57, 60
SOSTENUTO_DELAY_MS = 80.0  # it holds only the keys that are down already

_CONTROL, _PROGRAM = 0xB0, 0xC0
_CONTROLLERS = {"sostenuto": 66, "soft-pedal": 67}
# The first that matches wins.
_PIANO_WORDS: dict[str, tuple[SignKind, int]] = {
    r"\b(?:(?:tre|3|tutte(?: le)?) corde|ohne verschiebung|senza una corda)\b|^t c$": ("soft-pedal", 0),
    r"\b(?:due|2) corde\b": ("soft-pedal", 64),
    r"\b(?:(?:una|1) corda|verschiebung|soft pedal|sourdine)\b|^u c$": ("soft-pedal", 127),
}
_STRING_WORDS: dict[str, tuple[SignKind, int]] = {
    r"\barco\b": ("pizzicato", 0),
    r"\bpizz(?:icato)?\b": ("pizzicato", 1),
}
_UNMUTED = re.compile(
    r"\b(?:(?:senza|via) sord\w*|ohne dampfer|(?:no|without) mute|mute (?:off|out))\b|^open$"
)
_MUTED = re.compile(r"\b(?:con sord\w*|mit dampfer|gedampft|gestopft|muted?)\b")
_BOWINGS = re.compile(r"\b(?:col legno|ponticello|sul pont|sul tasto|flutter\w*|flatterzunge)\b")


def make_pedals(page: Page, route: list[Visit], clock: Clock, channels: dict[int, int]) -> tuple[Pedal, ...]:
    """Return the pedal marks. A "Ped." while it is down is a change, and the end of the piece lifts it."""
    pedals = []
    down: dict[int, float | None] = {}  # since when, on each channel
    marks = [
        replace(sign, value=127) if sign.kind == "words" else sign
        for sign in page.signs
        if sign.part in channels and (sign.kind == "pedal" or (sign.kind == "words" and sign.text == "Ped."))
    ]
    for time_q, sign in sorted(along(route, marks), key=lambda pair: (pair[0], pair[1].value)):
        channel, time_ms = channels[sign.part], clock.ms(time_q)
        since_ms = down.get(channel)
        if since_ms is not None and since_ms < time_ms:
            pedals.append(Pedal(onset_ms=time_ms, value=0, channel=channel))
        if sign.value and since_ms != time_ms:
            pedals.append(Pedal(onset_ms=time_ms, value=round(sign.value), channel=channel))
        down[channel] = time_ms if sign.value else None
    end_ms = clock.ms(route[-1].time_q(route[-1].length_q))
    pedals += [
        Pedal(onset_ms=end_ms, value=0, channel=c) for c, since_ms in down.items() if since_ms is not None
    ]
    return tuple(pedals)


def make_controls(page: Page, route: list[Visit], clock: Clock, channels: dict[int, int]) -> tuple[Midi, ...]:
    """Return the soft and sostenuto pedals and the program changes. The end of the piece lifts the pedals."""
    signs: defaultdict[tuple[int, str], list[Sign]] = defaultdict(list)
    for sign in _control_signs(page):
        if sign.part in channels:
            signs[sign.part, sign.kind].append(sign)
    end_ms = clock.ms(route[-1].time_q(route[-1].length_q))
    sharing = Counter(channels.values())
    messages = []
    for part, channel in channels.items():
        for kind, controller in _CONTROLLERS.items():
            values = [(clock.ms(time_q), value) for time_q, value in _states(route, signs[part, kind], 0)]
            for time_ms, value in _changes([*_delayed(values, kind, end_ms), (end_ms, 0)], 0):
                messages.append(
                    Midi(onset_ms=time_ms, data=bytes([_CONTROL + channel - 1, controller, value]))
                )
        changing = signs[part, "program"] + signs[part, "pizzicato"]
        if changing and sharing[channel] > 1:
            page.omit(min(s.place[0] for s in changing), "changes of instrument on a shared MIDI channel")
        elif changing:
            first = page.parts[part].program
            programs = _programs(route, signs[part, "program"], signs[part, "pizzicato"], first)
            for time_q, program in _changes(programs, first):
                messages.append(
                    Midi(onset_ms=clock.ms(time_q), data=bytes([_PROGRAM + channel - 1, program - 1]))
                )
    return tuple(sorted(messages, key=lambda message: message.onset_ms))


def _control_signs(page: Page) -> Iterator[Sign]:
    for sign in page.signs:
        if sign.kind in ("soft-pedal", "sostenuto", "program", "pizzicato"):
            yield sign
        elif sign.kind == "words" and sign.part < len(page.parts):
            yield from _from_words(page, sign)


def _from_words(page: Page, sign: Sign) -> Iterator[Sign]:
    text, program = simplified(sign.text), page.parts[sign.part].program
    table = _PIANO_WORDS if program in PIANOS else _STRING_WORDS if program in BOWED else {}
    if found := next((meaning for pattern, meaning in table.items() if re.search(pattern, text)), None):
        yield replace(sign, kind=found[0], value=found[1])
    if program in PIANOS:
        return
    unmuted = _UNMUTED.search(text)
    if program == TRUMPET and (unmuted or _MUTED.search(text)):
        yield replace(sign, kind="program", value=TRUMPET if unmuted else MUTED_TRUMPET)
    elif _MUTED.search(text) and not unmuted:
        page.omit(sign.place[0], "mutes")
    if _BOWINGS.search(text):
        page.omit(sign.place[0], "special ways of bowing and tonguing")


def _states(route: list[Visit], signs: list[Sign], first: int) -> list[tuple[float, int]]:
    """Return a setting's values in time. A jump to before its first sign brings back `first`."""
    states = [replace(signs[0], place=(0, 0.0), value=first), *signs] if signs else []
    return [(time_q, round(sign.value)) for time_q, sign in in_force(route, states)] if states else []


def _delayed(values: list[tuple[float, int]], kind: str, end_ms: float) -> list[tuple[float, int]]:
    """Press the sostenuto pedal just after the notes that it is to hold."""
    limits_ms = [time_ms for time_ms, _ in values[1:]] + [end_ms]
    return [
        (min(time_ms + SOSTENUTO_DELAY_MS, limit_ms) if value and kind == "sostenuto" else time_ms, value)
        for (time_ms, value), limit_ms in zip(values, limits_ms, strict=False)
    ]


def _programs(
    route: list[Visit], changes: list[Sign], plucks: list[Sign], first: int
) -> list[tuple[float, int]]:
    held, plucked = dict(_states(route, changes, first)), dict(_states(route, plucks, 0))
    program, pizzicato, programs = first, 0, []
    for time_q in sorted(held | plucked):
        program, pizzicato = held.get(time_q, program), plucked.get(time_q, pizzicato)
        programs.append((time_q, PIZZICATO_STRINGS if pizzicato else program))
    return programs


def _changes(values: list[tuple[float, int]], current: int) -> Iterator[tuple[float, int]]:
    """Yield the last value at each time, where it is new."""
    for time, value in dict(values).items():
        if value != current:
            yield time, (current := value)
