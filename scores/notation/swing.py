"""Where a score asks for swing, and for straight notes again."""

import re
from dataclasses import replace

from scores.clock import Clock
from scores.model import Swing
from scores.notation import note_equations
from scores.notation.page import Page, Sign
from scores.notation.route import Visit, in_force
from scores.notation.tempo_words import simplified

_STRAIGHT = re.compile(
    r"^straight$|\b(?:(?:straight|even) (?:8|16|eig|six|quav|feel|time)|(?:no|not|end) sw[iu]ng)"
)
_SWUNG = re.compile(r"\b(?:swing|swung|shuffle|triplet feel)\b(?! low)")
_SIXTEENTHS = re.compile(r"\b(?:16|sixteenth|semiquaver)")
_LONGEST_TEXT = 5  # words; a longer text is a remark or a title


def make_swings(page: Page, route: list[Visit], clock: Clock) -> tuple[Swing, ...]:
    worded = [found for sign in page.signs if sign.kind == "words" and (found := _from_words(sign))]
    # At one place the last counts, so a ratio wins over the word beside it.
    signs = sorted(worded, key=lambda sign: bool(sign.value)) + [s for s in page.signs if s.kind == "swing"]
    if not signs:
        return ()
    straight = Sign(kind="swing", value=1.0, span_q=0.5)
    swings: list[Swing] = []
    for time_q, sign in dict(in_force(route, [straight, *signs])).items():
        swing = Swing(clock.ms(time_q), sign.value or None, sign.span_q)
        if swing[1:] != swings[-1][1:] if swings else swing.ratio != 1:
            swings.append(swing)
    return tuple(swings)


def _from_words(sign: Sign) -> Sign | None:
    if equation := note_equations.swing(sign.text):
        return replace(sign, kind="swing", value=equation[0], span_q=equation[1])
    text = simplified(sign.text)
    straight = _STRAIGHT.search(text)
    if len(text.split()) > _LONGEST_TEXT or not (straight or _SWUNG.search(text)):
        return None
    unit_q = 0.25 if _SIXTEENTHS.search(text) else 0.5
    return replace(sign, kind="swing", value=1.0 if straight else 0.0, span_q=unit_q)
