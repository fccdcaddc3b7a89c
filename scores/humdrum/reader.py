"""Humdrum to a page, row by row."""

import re
from collections import Counter
from pathlib import Path

from scores.errors import ScoreError
from scores.humdrum import signs, tokens
from scores.humdrum.bars import Bars
from scores.humdrum.signs import BadToken
from scores.humdrum.spines import LYRICS, Spine, Track, new_spines, players, rearranged
from scores.limits import MAX_NOTES, MAX_VOICES, check_count
from scores.notation.page import SAME_Q, Head, Page, Part, Sign
from scores.notation.route import tidy

_RECORDS = {"OTL": "title", "COM": "composer", "CDT": "composer_dates", "ODT": "date", "OMD": "movement"}


def read_humdrum(text: str, path: Path) -> Page:
    """Read a score. Each head's id tells its line and field, in the form that engravers of Humdrum use."""
    check_count(path, text.count("\n") + text.count("\t"), 8 * MAX_NOTES, "tokens")
    reader = _Reader(path)
    for number, line in enumerate(text.split("\n"), 1):
        try:
            reader.read(line.strip(), number)
        except BadToken as fault:
            raise ScoreError(f"{path}: line {number}: {fault}") from None
    reader.bars.finish()
    if not reader.page.heads:
        raise ScoreError(f"{path}: not a Humdrum score with notes in a **kern spine")
    reader.page.fill_empty_measures()
    return reader.page


class _Reader:
    def __init__(self, path: Path) -> None:
        self.page = Page(has_own_ids=False)
        self.bars = Bars(self.page, path)
        self._path = path
        self._spines: list[Spine] = []
        self._unseated: list[Track] = []  # they get their parts at the next note
        self._parts: dict[tuple[Part, int], int] = {}
        self._waiting: list[tuple[Sign, Track | None]] = []  # signs that belong to the next note
        self._now_q = 0.0
        self._title = ""  # of the next movement

    def read(self, line: str, number: int) -> None:
        if not line or line.startswith("!!"):
            self._global_comment(line)
            return
        row = re.split(r" *\t[\t ]*", line)
        if not self._spines:
            self._start(row)
        elif line.startswith("!"):
            for spine, comment in zip(self._spines, row, strict=False):
                self._waiting += [(sign, spine.track) for sign in signs.comment_signs(comment)]
        elif line.startswith("="):
            self.bars.bar_line(row[0])
            if ";" in row[0] and self.page.measures:
                self._add(Sign(kind="fermata"), None)
        else:
            if len(row) != len(self._spines):
                row = line.split()  # an editor may have turned the tabs into spaces
            if len(row) != len(self._spines):
                raise BadToken(
                    f"there are {len(self._spines)} spines, so it needs that many fields, parted by tabs"
                )
            if line.startswith("*"):
                self._interpret(row)
            else:
                self._data(row, number)

    def _global_comment(self, line: str) -> None:
        code, text = signs.record(line)
        if code in _RECORDS and not getattr(self.page, _RECORDS[code]):
            setattr(self.page, _RECORDS[code], text)
        if code in ("COM", "CDT", "OTL", "OPR", "OPS", "SCT"):
            self.page.credits.append(text)
        if code in ("OTL", "OMD") and not self._spines:
            self._title = text
        found = [Sign(kind="words", text=text)] if code == "OMD" else signs.comment_signs(line)
        self._waiting += [(sign, None) for sign in found]

    def _start(self, row: list[str]) -> None:
        kinds = " ".join(row).split()
        if not all(kind.startswith("**") for kind in kinds):
            raise BadToken("not a Humdrum score: it does not start with a **kern spine")
        check_count(self._path, len(kinds), MAX_VOICES, "spines")
        self.bars.finish()
        self.bars = Bars(self.page, self._path)
        self._spines = new_spines(kinds)
        self._unseated = [spine.track for spine in self._spines]

    def _interpret(self, row: list[str]) -> None:
        for spine, token in zip(self._spines, row, strict=True):
            track = spine.track
            opening = any(track is other for other in self._unseated)
            if token.startswith("**") and not track.kind:
                track.kind, track.notes = token, track if token == "**kern" else track.notes
                self._unseated.append(track)
            elif opening:
                track.opening.append(token)
            if token.startswith("*>"):
                self.bars.section(token)
            elif track.kind == "**kern":
                self.bars.meter = signs.meter_of(token) or self.bars.meter
            for sign in signs.interpretation_signs(token, track):
                if sign.kind == "pedal" and not sign.value and not self._waiting and not self._unseated:
                    self._add(sign, track)  # a lift before a bar line stays in its bar
                elif not (opening and sign.kind == "program"):
                    self._waiting.append((sign, track))
        self._spines = rearranged(self._spines, row)
        check_count(self._path, len(self._spines), MAX_VOICES, "spines")

    def _add(self, sign: Sign, track: Track | None) -> None:
        if track and track.notes:
            sign.part, sign.staff = track.notes.part, track.staff if track.notes is track else None
        sign.place = (len(self.page.measures) - 1, self._now_q)
        self.page.signs.append(sign)

    def _seat_players(self) -> None:
        seen: Counter[Part] = Counter()
        for part, tracks in players(self._unseated):
            seen[part] += 1
            key = (part, seen[part] if len(self.page.measures) == self.bars.first else -len(self._parts))
            if key not in self._parts:
                self._parts[key] = len(self.page.parts)
                self.page.parts.append(part)
            for staff, track in enumerate(tracks, 1):
                track.part, track.staff = self._parts[key], staff
        self._unseated = []

    def _data(self, row: list[str], line: int) -> None:
        if self._unseated:
            self._seat_players()
        page, pairs = self.page, list(zip(self._spines, row, strict=True))
        if self.bars.open_measure():
            for spine in self._spines:
                spine.end_q -= self._now_q
            self._now_q = 0.0
            if page.measures[-1].movement is not None:
                page.measures[-1].movement = self._title
        while self._waiting:
            self._add(*self._waiting.pop(0))
        struck: dict[int, Head] = {}  # the first head of each track
        voices: Counter[int] = Counter()
        timeless = False
        for field, (spine, token) in enumerate(pairs, 1):
            if spine.track.kind == "**kern":
                voices[id(spine.track)] += 1
                if token != ".":
                    heads = self._notes(token, spine, voices[id(spine.track)], f"note-L{line}F{field}")
                    timeless |= spine.end_q <= self._now_q + SAME_Q
                    struck = {id(spine.track): head for head in heads[:1]} | struck
        for spine, token in pairs:
            if token != "." and spine.track.kind != "**kern":
                self._beside_notes(token, spine.track, struck.get(id(spine.track.notes)))
        if not timeless and any(token != "." for spine, token in pairs if spine.track.kind == "**kern"):
            ends_q = (spine.end_q for spine in self._spines if spine.end_q > self._now_q + SAME_Q)
            self._now_q = page.measures[-1].length_q = tidy(min(ends_q, default=self._now_q))

    def _notes(self, token: str, spine: Spine, voice: int, identity: str) -> list[Head]:
        track, index, notes = spine.track, len(self.page.measures) - 1, token.split()
        stem_q = 0.0 if tokens.is_grace(notes[0]) else next(filter(None, map(tokens.length_q, notes)), 0.0)
        spine.end_q = self._now_q + stem_q
        heads: list[Head] = []
        for position, note in enumerate(notes, 1):
            if not (head := tokens.head_of(note)):
                if "r" not in note:
                    self.page.remark(index, "tokens that are neither notes nor rests are passed over")
                continue
            head.grace |= not stem_q
            head.length_q = 0.0 if head.grace else tokens.length_q(note) or stem_q
            head.id = f"{identity}S{position}" if len(notes) > 1 else identity
            head.part, head.staff, head.voice = track.part, track.staff, MAX_VOICES * track.staff + voice
            head.place, head.sharps, head.in_chord = (index, self._now_q), track.sharps, bool(heads)
            if head.roll == "one hand":
                head.roll = str(track.staff)
            heads.append(head)
        if ";" in token:
            self._add(Sign(kind="fermata", value=stem_q), track)
        for sign, things in tokens.NOT_PLAYED.items():
            if sign in token:
                self.page.omit(index, things)
        self.page.heads += heads
        check_count(self._path, len(self.page.heads), MAX_NOTES, "notes")
        return heads

    def _beside_notes(self, token: str, track: Track, head: Head | None) -> None:
        if track.kind in ("**dynam", "**dyn"):
            for sign in signs.dynamic_signs(token):
                self._add(sign, track)
        elif track.kind in LYRICS and head and (text := signs.syllable(token)):
            head.syllables += ((track.verse, text),)
        elif track.kind in ("**fb", "**Bnum"):
            self.page.omit(len(self.page.measures) - 1, "the chords of a figured bass")
