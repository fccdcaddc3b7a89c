"""ABC's lines of music, symbol by symbol."""

import re
from collections.abc import Callable

from scores.abc.decorations import NOT_PLAYED, SYMBOLS, decoration_signs, quoted_signs
from scores.abc.tunes import BadField
from scores.abc.voice import Voice
from scores.clock import meter_q
from scores.notation.page import Head, Page, Sign

_LENGTH = r"\d{0,4}(?:/{1,6}\d{0,4})?"
_ACCIDENTAL = r"[\^_]\d?/\d?|\^\^?|__?|="
_NOTE = rf"(?P<accidental>{_ACCIDENTAL})?(?P<letter>[A-Ga-g])(?P<octaves>[,']{{0,9}})(?P<length>{_LENGTH})"
_BAR_LINE = r"\[\|\]|:*(?:\[\||\.?\|)[|\]]*:*|::+|(?=\[\d)"
_SYMBOL = re.compile(
    "|".join(
        f"(?P<{name}>{pattern})"
        for name, pattern in {
            "note": _NOTE,
            "space": r"[\s`\\$*#;?@]+|y[\d.]*",
            "field": r"\[[A-Za-z]:[^\]]*\]?",
            "bar": rf"(?P<line>{_BAR_LINE})(?:\s*\[(?=\d))?(?P<ending>\d[\d,-]*)?",
            "rest": rf"[zx](?P<rest_length>{_LENGTH})",
            "bars_rest": r"[ZX]\d{0,4}",
            "quoted": r'"[^"]*"?',
            "decoration": r"![^!\s|]*!|\+[^+\s|]*\+",
            "tuplet": r"\([1-9]\d?(?::\d{0,2}){0,2}",
            "chord_end": rf"\](?P<chord_length>{_LENGTH})",
            "broken": r">{1,3}|<{1,3}",
            "other": r"\{/?|\.?[(-]|.",
        }.items()
    )
)
_OCTAVE_LINES = {
    "8va(": 12,
    "8vb(": -12,
    "15ma(": 24,
    "15mb(": -24,
    "8va)": 0,
    "8vb)": 0,
    "15ma)": 0,
    "15mb)": 0,
}


class Music:
    """Reads into one voice, and remembers what waits for that voice's next note."""

    def __init__(self, page: Page, voice: Voice, symbols: dict[str, str]) -> None:
        """`symbols` are the decorations that the tune gives letters of its own."""
        self.voice, self._page, self._symbols = voice, page, symbols
        self._decorations: list[str] = []
        self._chord: list[Head] | None = None
        self._graces: list[Head] = []
        self._grace: str | None = None  # the sign that opened the group under way
        self._tuplets: list[list[float]] = []  # each one's ratio, and how many notes it has left
        self._broken = 1.0
        self._slurs: list[str] = []
        self._slur_starts: tuple[str, ...] = ()

    def read(self, line: str, position: int, on_field: Callable[[str], None]) -> int:
        """Read up to the end of the line or an inline field, which may change the voice. Return how far."""
        for found in _SYMBOL.finditer(line, position):
            if found.lastgroup == "field":
                on_field(found[0][1:].rstrip("]"))
                return found.end()
            self._symbol(found)
        self._end_chord("")
        self._grace = None
        return len(line)

    def _symbol(self, found: re.Match[str]) -> None:
        voice, text = self.voice, found[0]
        match found.lastgroup:
            case "note":
                self._note(found)
            case "rest":
                self._stem([], _multiple(found["rest_length"]) * voice.settings.length_q)
            case "bars_rest":
                for bar in range(int(text[1:] or 1)):
                    if bar:
                        voice.end_bar()
                    self._stem([], meter_q(voice.settings.meter or (4, 4)))
            case "bar":
                self._end_chord("")
                if "fermata" in self._decorations:
                    voice.add([Sign(kind="fermata")])
                self._decorations, self._grace = [], None
                voice.bar_line(found["line"].lstrip("."), found["ending"] or "")
            case "quoted":
                voice.add(quoted_signs(text.strip('"')))
            case "decoration":
                self._decorate(text[1:-1])
            case "tuplet":
                self._tuplet(text[1:].split(":"))
            case "chord_end":
                self._end_chord(found["chord_length"])
            case "broken" if self._grace is None:
                short = 0.5 ** len(text)
                voice.stretch_last(2 - short if text[0] == ">" else short)
                self._broken = short if text[0] == ">" else 2 - short
            case "other":
                self._punctuation(text if text == "." else text.lstrip("."))

    def _punctuation(self, text: str) -> None:
        voice = self.voice
        if text == "[":
            self._chord = self._chord or []
        elif text[0] in "{}":
            self._grace = None if text == "}" else text
        elif text == "-" and self._chord:
            self._chord[-1].tied = True
        elif text == "-" and self._grace is None:
            voice.tie(voice.stem)
        elif text == "(":
            self._slurs.append(f"{voice.number}.{len(self._slurs)}")
            self._slur_starts += (self._slurs[-1],)
        elif text == ")" and self._slurs:
            label = self._slurs.pop()
            for head in (self._chord or voice.stem)[:1]:
                head.slur_ends += (label,)
        elif text == "&":
            voice.start_overlay()
        elif name := self._symbols.get(text) or SYMBOLS.get(text):
            self._decorate(name)
        elif not (text.isascii() and (text.isalpha() or text in "!)-")):
            self._page.remark(voice.index, "characters that are no part of ABC are passed over")

    def _decorate(self, name: str) -> None:
        self._decorations = [*self._decorations[-20:], name]
        self.voice.add(decoration_signs(name))
        if name in NOT_PLAYED:
            self._page.omit(self.voice.index, NOT_PLAYED[name])
        if name in _OCTAVE_LINES:
            self.voice.settings.shifts = self.voice.settings.shifts | {"line": _OCTAVE_LINES[name]}

    def _tuplet(self, numbers: list[str]) -> None:
        count, time, notes = (int(number or 0) for number in [*numbers, "", ""][:3])
        beats = (self.voice.settings.meter or (4, 4))[0]
        usual = {2: 3, 3: 2, 4: 3, 6: 2, 8: 3}.get(count, 3 if beats > 3 and beats % 3 == 0 else 2)
        self._tuplets = [*self._tuplets[-3:], [(time or usual) / count, notes or count]]

    def _note(self, found: re.Match[str]) -> None:
        head = self.voice.head(found["accidental"] or "", found["letter"], found["octaves"])
        head.length_q = _multiple(found["length"]) * self.voice.settings.length_q
        if self._grace is not None:
            head.grace, head.length_q, head.tie_end = True, 0.0, False
            self._graces.append(head)
        elif self._chord is not None:
            self._chord.append(head)
        else:
            self._stem([head], head.length_q)

    def _end_chord(self, length: str) -> None:
        heads, self._chord = self._chord, None
        if heads:
            for head in heads:
                head.length_q *= _multiple(length)
            self._stem(heads, heads[0].length_q)

    def _stem(self, heads: list[Head], length_q: float) -> None:
        scale, self._broken = self._broken, 1.0
        for tuplet in self._tuplets:
            scale, tuplet[1] = scale * tuplet[0], tuplet[1] - 1
        self._tuplets = [tuplet for tuplet in self._tuplets if tuplet[1]]
        for grace in self._graces:
            self.voice.place([grace], 0.0, [])
        for head in heads:
            head.length_q *= scale
        if heads:
            heads[0].slur_starts, self._slur_starts = self._slur_starts, ()
        self.voice.place(heads, length_q * scale, self._decorations)
        self._decorations, self._graces = [], []


def _multiple(length: str) -> float:
    """Return a length such as "3/2" or "//", in units."""
    top, slash, bottom = length.partition("/")
    below = int(bottom.lstrip("/") or 2) << bottom.count("/") if slash else 1
    if not below or not int(top or 1):
        raise BadField(f"{length!r} is no length for a note")
    return int(top or 1) / below
