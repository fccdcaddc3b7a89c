"""Reading words: their plain spelling, and those that say how long a change goes on."""

import re
import unicodedata

from rules.context.arrays import Flags, flags, floats, in_force
from rules.context.context import Context

BY_DEGREES = r"poco a poco|peu à peu|nach und nach|allmählich|gradual|little by little"
LASTING = re.compile(rf"{BY_DEGREES}|\bsempre\b|\bimmer\b|\bal+a? fine\b|to the end|bis zum (?:ende|schlu)")
FADING = re.compile(r"morendo|perdendo|smorz|dying")


def plain(text: str) -> str:
    """The text in lower case, with no accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join(re.findall(r"[a-z0-9]+", "".join(c for c in letters if not unicodedata.combining(c))))


def told(context: Context, start: re.Pattern[str], stop: re.Pattern[str]) -> Flags:
    """The steps from words that match `start` until words that match `stop`."""
    marks = [(-1.0, False)] + [
        (mark.onset_ms, bool(start.search(mark.text)))
        for mark in context.score.directions
        if mark.kind == "words" and (start.search(mark.text) or stop.search(mark.text))
    ]
    return flags(on for _, on in marks)[in_force(floats(ms for ms, _ in marks), context.steps.onset_ms)]
