"""An ABC file's tunes, as numbered lines without comments, and the text in their fields."""

import html
import re
import unicodedata
from dataclasses import dataclass, field

from scores.files.text import one_line
from scores.notation.page import MAX_TEXT

FIELD = re.compile(r"([A-Za-z+]):(?![|:])\s*(.*)")
_COMMENT = re.compile(r"(?<!\\)%.*")
_ACCENTS = {
    "`": "\u0300",
    "'": "\u0301",
    "^": "\u0302",
    "~": "\u0303",
    '"': "\u0308",
    "c": "\u0327",
    "v": "\u030c",
}
_LETTERS = {"ss": "ß", "ae": "æ", "AE": "Æ", "oe": "œ", "aa": "å", "AA": "Å", "/o": "ø", "/O": "Ø"}
_ESCAPE = re.compile(
    r"\\(?:u([0-9a-cA-Cef][0-9a-fA-F]{3})|(ss|ae|AE|oe|aa|AA|/o|/O)|([`'^~\"cv])([A-Za-z])|([%&\\]))"
)


class BadField(Exception):
    """A field or note cannot be used. The reader adds the file and the line."""


@dataclass
class Tune:
    title: str = ""
    lines: list[tuple[int, str]] = field(default_factory=list)
    has_key: bool = False  # K: ends its header


def split_tunes(text: str) -> tuple[Tune, list[Tune]]:
    """Return the file's header, whose fields hold for every tune, and the tunes."""
    header = tune = Tune()
    tunes: list[Tune] = []
    after_blank = False
    for number, raw in enumerate(text.split("\n"), 1):
        raw = raw.strip()
        line = _COMMENT.sub("", f"I:{raw[2:]}" if raw.startswith("%%") else raw).strip()
        found = FIELD.match(line)
        if found and found[1] == "X":
            tunes.append(tune := Tune())
        elif not line:
            after_blank |= not raw
        # A blank line ends a tune, but editors add them, so bars that follow one still count.
        elif found or (tune.has_key and (not after_blank or "|" in line)):
            after_blank &= bool(found)
            if found and found[1] == "+" and tune.lines:
                tune.lines[-1] = (tune.lines[-1][0], f"{tune.lines[-1][1][: 10 * MAX_TEXT]} {found[2]}")
                continue
            tune.lines.append((number, line))
            if found and found[1] == "T":
                tune.title = tune.title or text_of(found[2])
            if found and found[1] == "K":
                tune.has_key, after_blank = True, False
    return (Tune(), [header]) if header.has_key and not tunes else (header, [t for t in tunes if t.has_key])


def text_of(written: str) -> str:
    return one_line(html.unescape(_ESCAPE.sub(_unescaped, written[:MAX_TEXT])))


def _unescaped(found: re.Match[str]) -> str:
    if found[1]:
        return chr(int(found[1], 16))
    if found[3]:
        return unicodedata.normalize("NFC", found[4] + _ACCENTS[found[3]])
    return _LETTERS.get(found[2]) or found[5]
