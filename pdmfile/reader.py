"""Reading a .pdm file, or a bare excerpt of one."""

import os
import re
import warnings
from collections import defaultdict
from dataclasses import replace
from typing import Any

from pdmfile import header, piece, rule_data, values
from pdmfile.errors import PdmError, PdmWarning
from pdmfile.header import Header, counted
from pdmfile.keywords import CONTROLLERS, NOTHING, TRACK_NUMBERS
from pdmfile.qlist import messages, text_of
from pdmfile.text import path_of, read_text
from pdmfile.values import MAX_LEVEL_DB, MAX_TIME_MS, real, whole

_WIDTHS = {"DT": len(piece.DT_COLUMNS), "DSL": len(piece.DSL_COLUMNS), "DART": len(piece.DART_COLUMNS)}
_DELTA_LIMITS = {"DT": 1e4, "DSL": MAX_LEVEL_DB, "DART": MAX_TIME_MS}
_ROWS = {prefix + kind: kind for kind in _WIDTHS for prefix in ("", "X")}
_DATA_BYTES = {0xA0: 2, 0xB0: 2, 0xC0: 1, 0xD0: 1, 0xE0: 2}
_RUNS_ON = re.compile(
    r"\n(?<=[^;\s]\n)\s*[\d.]+ (?:NOTE|BAR|DT|DSL|DART|PROGRAM|VOL|TRACKNAME) ", re.IGNORECASE
)
_MAX_WARNINGS = 10


def read_pdm(path: str | os.PathLike[str]) -> piece.Piece:
    """Read a .pdm file. Raises PdmError; an unknown keyword is kept, with one PdmWarning."""
    return replace(parse_pdm(read_text(path_of(path)), str(path)), source=os.path.abspath(path))


def parse_pdm(text: str, source: str = "<text>") -> piece.Piece:
    reader = _Reader()
    if runs_on := _RUNS_ON.search(text):
        line = text.count("\n", 0, runs_on.start()) + 1
        raise PdmError(f"{source}, line {line}: runs on into the next message; is a semicolon missing?")
    unknown_lines: dict[str, int] = {}
    for line, words in messages(text):
        keyword = ""
        try:
            reader.wait(words[0])
            if len(words) > 1:
                keyword = words[1].upper()
                if not reader.take(keyword, words[2:]):
                    reader.keep(words[1], words[2:])
                    unknown_lines.setdefault(keyword, line)
        except ValueError as fault:
            raise PdmError(f"{source}, line {line}: {keyword + ': ' if keyword else ''}{fault}") from None
    if not reader.events["notes"] and not reader.header.declared:
        raise PdmError(f"{source}: has no NOTE and no header, so it is not a .pdm score")
    for keyword, line in list(unknown_lines.items())[:_MAX_WARNINGS]:
        problem = "comes after the header" if keyword in header.KEYWORDS else "is not a known keyword"
        message = f"{source}, line {line}: {values.quoted(keyword)} {problem}; it is kept but not played"
        warnings.warn(message, PdmWarning, stacklevel=3)
    return reader.piece()


class _Reader:
    def __init__(self) -> None:
        self.now_ms = 0.0
        self.header = Header()
        self.events: dict[str, list[Any]] = defaultdict(list)
        self.rows: dict[str, tuple[float, ...]] = {}  # the last of each kind, which stays in force
        self.info: dict[str, Any] = {}
        # Files repeat few distinct numbers, so sharing them saves both time and memory.
        self.numbers: dict[str, dict[str, float]] = {kind: {} for kind in _WIDTHS}
        self.marks: dict[str, frozenset[str]] = {NOTHING: frozenset()}

    def wait(self, word: str) -> None:
        if word != "0":
            self.now_ms = round(self.now_ms + real(word, "the wait", 0, MAX_TIME_MS), values.TIME_DECIMALS)
            if self.now_ms > MAX_TIME_MS:
                raise ValueError("the piece passes the limit of 24 hours")

    def take(self, keyword: str, args: list[str]) -> bool:
        """Read one message, and say whether it was understood."""
        if keyword in _ROWS:
            self._row(keyword, args)
        elif keyword == "NOTE":
            self._note(*counted(args, 4))
        elif keyword == "NOTEINFO":
            self._note_info(args)
        elif keyword not in header.KEYWORDS:
            return self._event(keyword, args)
        elif keyword == "COLUMNS" and (self.rows or self.events["notes"]):
            raise ValueError("must come before the first note or row of deltas")
        elif not (self.now_ms and self.events["notes"]):
            self.header.take(keyword, args)
        elif keyword in TRACK_NUMBERS:
            self._track_change(keyword, *counted(args, 2))
        else:
            return False
        return True

    def keep(self, keyword: str, args: list[str]) -> None:
        if not keyword[0].isalpha():
            raise ValueError("a keyword must follow the wait")
        words = tuple(text_of([word]) for word in args)
        self.events["unknown"].append(piece.Unknown(self.now_ms, text_of([keyword]), words))

    def piece(self) -> piece.Piece:
        columns = {f"{kind.lower()}_columns": names for kind, names in self.header.columns.items()}
        events = {field: tuple(found) for field, found in self.events.items()}
        fields: dict[str, Any] = self.header.fields | columns | events
        return piece.Piece(tracks=tuple(self.header.tracks), **fields)

    def _width(self, keyword: str) -> int:
        kind = _ROWS[keyword]
        return _WIDTHS[kind] if keyword == kind else len(self.header.columns[kind]) - _WIDTHS[kind]

    def _in_force(self, kind: str) -> tuple[float, ...]:
        standard, further = (self.rows.get(key) or (0.0,) * self._width(key) for key in (kind, "X" + kind))
        return standard + further

    def _row(self, keyword: str, args: list[str]) -> None:
        kind = _ROWS[keyword]
        known, limit = self.numbers[kind], _DELTA_LIMITS[kind]
        for word in set(counted(args, self._width(keyword))).difference(known):
            known[word] = real(word, f"column {args.index(word) + 1}", -limit, limit)
        self.rows[keyword] = tuple(map(known.__getitem__, args))
        if kind == "DT":
            rows = self.events["tempo_deltas"]
            if keyword == "XDT" and rows and rows[-1].time_ms == self.now_ms:
                rows.pop()
            rows.append(piece.TempoDeltas(self.now_ms, self._in_force("DT")))

    def _note(self, pitch: str, channel: str, level: str, length: str) -> None:
        notes = self.events["notes"]
        if len(notes) == values.MAX_NOTES:
            raise ValueError(f"passes the limit of {values.MAX_NOTES:,} notes")
        notes.append(
            piece.Note(
                time_ms=self.now_ms,
                pitch=whole(pitch, "the pitch", 0, 127),
                channel=values.channel(channel),
                level_db=real(level, "the level", -MAX_LEVEL_DB, MAX_LEVEL_DB),
                length_ms=real(length, "the length", 0, MAX_TIME_MS),
                dsl=self._in_force("DSL"),
                dart=self._in_force("DART"),
                **self.info,
            )
        )
        self.info = {}

    def _note_info(self, args: list[str]) -> None:
        voice, melody, ioi, marks = counted(args[:4], 4)
        if marks not in self.marks:
            self.marks[marks] = frozenset(text_of([marks]).lower().split("+"))
        self.info = {
            "voice": None if voice == NOTHING else whole(voice, "the track", 1, len(self.header.tracks)) - 1,
            "melody": bool(whole(melody, "the melody flag", 0, 1)),
            "ioi_ms": None if ioi == NOTHING else real(ioi, "the time to the next onset", 0, MAX_TIME_MS),
            "marks": self.marks[marks],
            "id": text_of(args[4:]),
        }

    def _track_change(self, keyword: str, word: str, channel: str) -> None:
        field, low, high = TRACK_NUMBERS[keyword]
        value, nibble = whole(word, "the value", low, high), values.channel(channel) - 1
        data = (
            (0xC0 | nibble, value - 1) if field == "program" else (0xB0 | nibble, CONTROLLERS[field], value)
        )
        self.events["midi"].append(piece.Midi(self.now_ms, bytes(data)))

    def _event(self, keyword: str, args: list[str]) -> bool:
        now_ms, events = self.now_ms, self.events
        match keyword:
            case "BAR":
                number = whole(counted(args, 1)[0], "the number", -values.MAX_BAR, values.MAX_BAR)
                events["bars"].append(piece.Bar(now_ms, number))
            case "CHORD":
                events["chords"].append(piece.Chord(now_ms, tuple(text_of([word]) for word in args)))
            case "TIMESIG":
                events["meters"].append(piece.Meter(now_ms, *values.meter(*counted(args, 2))))
            case "QUARTER" | "AUTOQUARTER":
                quarter_ms = real(counted(args[:1], 1)[0], "the quarter note's length", 0.001, MAX_TIME_MS)
                guessed = keyword == "AUTOQUARTER"
                events["tempos"].append(piece.Tempo(now_ms, quarter_ms, text_of(args[1:]), guessed))
            case "PHRASE":
                level, length = counted(args, 2)
                length_ms = real(length, "the length", 0, MAX_TIME_MS)
                events["phrases"].append(piece.Phrase(now_ms, length_ms, whole(level, "the level", 0, 99)))
            case "PEDAL" | "AUTOPEDAL" | "AUTOSOFT":
                graded = keyword == "AUTOPEDAL" and len(args) == 3
                wetness = real(args[2], "the wetness", 0, 2) if graded else 1.0
                value = whole(counted(args, 2 + graded)[0], "the value", 0, 127)
                channel, ours, soft = values.channel(args[1]), keyword != "PEDAL", keyword == "AUTOSOFT"
                events["pedals"].append(piece.Pedal(now_ms, value, channel, ours, wetness, soft))
            case "SWELL":
                level_db = real(counted(args, 2)[0], "the level", -1e6, 1e6)  # a running sum
                voice = whole(args[1], "the track", 1, len(self.header.tracks)) - 1
                events["swells"].append(piece.SwellPoint(now_ms, level_db, voice))
            case "MIDI":
                events["midi"].append(piece.Midi(now_ms, _channel_message(args)))
            case "FERMATA":
                length_ms = real(counted(args, 1)[0], "the length", 0, MAX_TIME_MS)
                events["fermatas"].append(piece.Fermata(now_ms, length_ms))
            case "LYRIC":
                track, verse = counted(args[:2], 2)
                voice = whole(track, "the track", 1, len(self.header.tracks)) - 1
                number = whole(verse, "the verse", 0, values.MAX_BAR)
                events["lyrics"].append(piece.Lyric(now_ms, voice, number, text_of(args[2:])))
            case "MARK":
                events["rehearsal_marks"].append(piece.RehearsalMark(now_ms, text_of(args)))
            case _:
                return rule_data.take(keyword, args, now_ms, events)
        return True


def _channel_message(args: list[str]) -> bytes:
    status = whole(counted(args[:1], 1)[0], "the status byte", 0xA0, 0xEF)
    data = counted(args, 1 + _DATA_BYTES[status & 0xF0])[1:]
    return bytes((status, *(whole(word, "a data byte", 0, 127) for word in data)))
