"""Reading words: their plain spelling, and those that say how long a change goes on."""

import re
import unicodedata

BY_DEGREES = r"poco a poco|peu à peu|nach und nach|allmählich|gradual|little by little"
LASTING = re.compile(rf"{BY_DEGREES}|\bsempre\b|\bimmer\b|\bal+a? fine\b|to the end|bis zum (?:ende|schlu)")
FADING = re.compile(r"morendo|perdendo|smorz|dying")


def plain(text: str) -> str:
    """The text in lower case, with no accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join(re.findall(r"[a-z0-9]+", "".join(c for c in letters if not unicodedata.combining(c))))
