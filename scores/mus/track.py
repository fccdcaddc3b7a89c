"""One track of a .mus file, read note by note."""

from fractions import Fraction
from typing import Literal

from scores.limits import MAX_BARS, MAX_LENGTH_MS
from scores.lisp import Form, LispError, properties
from scores.model import Chord, Key, Segment, Tempo
from scores.mus import values

TRACK_KIND = "mono-track"  # older files have the track's name in its place

_DEFAULT_QUARTER_MS = 500.0
_MM_RANGE = (1, 10_000)
_ACCENT_DB = 4.0
_MAX_ACCENT = 10
_SHORTEST_MS = 0.1
_TIME_DECIMALS = 6  # so that tracks reach a shared instant with the very same float


class Track:
    """The segments of a track, and all that its notes say beside them."""

    def __init__(self, head: Form) -> None:
        self.head = head
        self.settings: dict[str, Form] = {}
        self.first_note: dict[str, Form] = {}
        self.segments: list[Segment] = []
        self.lines: list[int] = []  # like levels_db and onsets_q, one for each segment
        self.levels_db: list[float] = []
        self.onsets_q: list[Fraction] = []
        self.meter_marks: set[int] = set()  # the segments that state a meter
        self.tempos = [Tempo(onset_ms=0.0, onset_q=0.0, quarter_ms=_DEFAULT_QUARTER_MS, origin="guess")]
        self.keys: list[Key] = []
        self.chords: list[Chord] = []
        self.pedals: list[tuple[float, int]] = []
        self.doubts: list[tuple[int, str]] = []  # a line, and what to warn of there
        self.end_q = Fraction(0)
        self.end_ms = 0.0
        self._meter = (4, 4)
        self._dynamic_db = 0.0
        self._mode: Literal["maj", "min"] = "maj"
        self._slurred = False
        self._detached = False

    def add(self, form: Form) -> None:
        """Read the property list of one note or rest."""
        note = {name: value for name, value in properties(form.items or ()).items() if not value.is_nil}
        if "n" not in note:
            raise LispError(form.line, f'{form} has no pitch and length, such as n ("C4" . 8)')
        if not self.segments:
            self.first_note = note
        self._read_meter_and_tempo(note)
        self._read_harmony(note)
        self._read_pedal(note)
        self.lines.append(form.line)
        self.levels_db.append(self._level_db(note))
        self.onsets_q.append(self.end_q)
        self.segments.append(self._segment(note))

    def _segment(self, note: dict[str, Form]) -> Segment:
        onset_ms, tempo = self.end_ms, self.tempos[-1]
        length_q = 4 * values.whole_notes(note)
        length_ms = float(length_q) * tempo.quarter_ms
        if length_ms < _SHORTEST_MS:
            raise note["n"].refusal("n", f"at least {_SHORTEST_MS} ms long")
        self.end_q = values.added(self.end_q, length_q)
        since_tempo_q = float(self.end_q) - tempo.onset_q
        self.end_ms = round(tempo.onset_ms + since_tempo_q * tempo.quarter_ms, _TIME_DECIMALS)
        if self.end_ms > MAX_LENGTH_MS:
            raise LispError(
                note["n"].line, f"the track passes the limit of {MAX_LENGTH_MS // 3_600_000} hours"
            )
        pitches = () if "rest" in note else values.pitches(note["n"])
        marks = self._marks(note)
        return Segment(
            onset_ms=onset_ms,
            length_ms=length_ms,
            pitches=pitches,
            tones=values.tones(note["n"]) if pitches else (),
            tied=bool(pitches) and ("tie" in note or "bind" in note),
            marks=marks if pitches else frozenset(),
            bar=note["bar"].whole("bar", -MAX_BARS, MAX_BARS) if "bar" in note else None,
            meter=self._meter,
            unit_ms=tempo.quarter_ms * 4 / self._meter[1],
            phrase_starts=values.levels(note.get("phrase-start")),
            phrase_ends=values.levels(note.get("phrase-end")),
        )

    def _read_meter_and_tempo(self, note: dict[str, Form]) -> None:
        if "meter" in note:
            self._meter = values.meter(note["meter"])
            self.meter_marks.add(len(self.segments))
        if "mm" in note:
            quarter_ms = 60_000 / note["mm"].real("mm", *_MM_RANGE) * self._meter[1] / 4
            if not self.segments:
                self.tempos.clear()
            self.tempos.append(Tempo(onset_ms=self.end_ms, onset_q=float(self.end_q), quarter_ms=quarter_ms))

    def _read_harmony(self, note: dict[str, Form]) -> None:
        if "modus" in note:
            self._mode = values.mode(note["modus"])
        if "key" in note or ("modus" in note and self.keys):
            tonic = values.tone(note["key"], "key") if "key" in note else self.keys[-1].tonic
            self.keys.append(Key(onset_ms=self.end_ms, tonic=tonic, mode=self._mode))
        if "q" in note:
            self.chords.append(Chord(onset_ms=self.end_ms, tones=values.chord(note["q"])))

    def _read_pedal(self, note: dict[str, Form]) -> None:
        if "pedal" in note:
            if self.pedals and self.pedals[-1][1]:
                self.pedals.append((self.end_ms, 0))
            if note["pedal"].whole("pedal", 0, 1):
                self.pedals.append((self.end_ms, 127))

    def _level_db(self, note: dict[str, Form]) -> float:
        if dynamic := note.get("dyn"):
            if (name := dynamic.text.lower()) in values.DYNAMICS_DB:
                self._dynamic_db = values.DYNAMICS_DB[name]
            else:
                self.doubts.append((dynamic.line, f"dyn {dynamic} is not one of ppp to fff, and is ignored"))
        accent = note["accent"].real("accent", -_MAX_ACCENT, _MAX_ACCENT) if "accent" in note else 0.0
        return self._dynamic_db + _ACCENT_DB * accent

    def _marks(self, note: dict[str, Form]) -> frozenset[str]:
        """Turn spans into marks on their notes. One note may end a slur and start the next."""
        self._slurred = "legato-start" in note or (self._slurred and "legato-end" not in note)
        staccato = self._detached or not note.keys().isdisjoint(
            ("staccato", "staccato-start", "staccato-end")
        )
        self._detached = (self._detached or "staccato-start" in note) and "staccato-end" not in note
        found = {
            "legato": self._slurred,
            "slur-start": "legato-start" in note,
            "slur-end": "legato-end" in note,
            "staccato": staccato,
        }
        return frozenset(mark for mark, present in found.items() if present)
