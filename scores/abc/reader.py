"""One tune of an ABC file to a page."""

import re
import warnings
from dataclasses import replace
from pathlib import Path

from scores.abc import fields
from scores.abc.layout import number_measures, order_parts, seat_voices
from scores.abc.music import Music
from scores.abc.tunes import FIELD, BadField, split_tunes, text_of
from scores.abc.voice import Settings, Voice
from scores.abc.words import align_words
from scores.errors import ScoreError, ScoreWarning
from scores.files.movements import Movement, choose, listed
from scores.limits import MAX_NOTES, MAX_VOICES, check_count
from scores.notation.page import Page, Sign, key_sign

_MAX_TUNE_CHARACTERS = 2 * MAX_NOTES


def read_abc(text: str, path: Path, movement: Movement) -> Page:
    header, tunes = split_tunes(text)
    if not tunes:
        raise ScoreError(f"{path}: no ABC tune in it; a tune starts with an X: line and needs a K: line")
    titles = [tune.title for tune in tunes]
    tune = tunes[0 if movement is None else choose(titles, movement, path, "tune")]
    check_count(
        path,
        sum(len(line) for _, line in header.lines + tune.lines),
        _MAX_TUNE_CHARACTERS,
        "characters in a tune",
    )
    if movement is None and len(tunes) > 1:
        message = f"{path}: the first tune is played; --movement chooses among {listed(titles)}"
        warnings.warn(message, ScoreWarning, stacklevel=2)
    reader = _Reader(Page(title=tune.title, has_own_ids=False))
    for number, line in [pair for pair in header.lines if pair[1][0] in "CILMU"] + tune.lines:
        try:
            reader.read(line)
        except BadField as fault:
            raise ScoreError(f"{path}: line {number}: {fault}") from None
    return reader.finish(path)


class _Reader:
    def __init__(self, page: Page) -> None:
        self._page, self._common = page, Settings()
        self._voices: dict[str, Music] = {}
        self._declared: dict[str, str] = {}  # the V: fields of the header
        self._music: Music | None = None  # none until the body has a voice
        self._in_body = False
        self._opening: list[str] = []  # the header's tempos, which wait for the first voice
        self._symbols: dict[str, str] = {}
        self._layout = ""
        self._order: list[str] = []
        self._parts: dict[int, str] = {}  # the labels, by their first measure
        self._last_declared = ""
        self._programs: dict[str, int] = {}

    def read(self, line: str) -> None:
        if FIELD.match(line):
            self._field(line)
            return
        position = 0
        while position < len(line):
            if line.startswith("[V:", position):  # it must not make a first voice that stays empty
                field, _, _ = line[position + 1 :].partition("]")
                self._field(field)
                position += len(field) + 2
            else:
                position = self._current().read(line, position, self._field)

    def _current(self) -> Music:
        return self._music or self._select(next(iter(self._declared), "1"))

    def _select(self, name: str) -> Music:
        if name not in self._voices:
            if len(self._voices) == MAX_VOICES:
                raise BadField(f"more than the limit of {MAX_VOICES:,} voices")
            voice = Voice(self._page, replace(self._common), len(self._voices))
            voice.settings.program = self._programs.get(name, voice.settings.program)
            _describe(voice, self._declared.get(name, ""))
            voice.add([key_sign(voice.settings.sharps, 0, (0, 0.0))])
            for value in self._opening if not self._voices else ():
                voice.add(fields.tempo_signs(value, voice.settings.length_q))
            self._voices[name] = Music(self._page, voice, self._symbols)
        self._music = self._voices[name]
        return self._music

    def _field(self, line: str) -> None:
        code, value = line[0], line[2:].strip()
        voice = self._music.voice if self._music else None
        settings = voice.settings if voice else self._common
        match code:
            case "C":
                self._page.composer = self._page.composer or text_of(value)
                self._page.credits.append(text_of(value))
            case "L":
                settings.unit_q = fields.unit_q(value)
            case "M":
                settings.meter = fields.meter_of(value)
            case "K":
                settings.unit_q, self._in_body = settings.length_q, True
                settings.read_clef(value)
                if key := fields.key_of(value):
                    settings.sharps, settings.key = key
                    if voice:
                        voice.add([key_sign(settings.sharps, 0, (0, 0.0))])
            case "Q" if voice:
                voice.add(fields.tempo_signs(value, settings.length_q))
            case "Q":
                fields.tempo_signs(value, settings.length_q)  # so that a fault is told with its own line
                self._opening.append(value)
            case "V":
                name, rest = (*value.split(maxsplit=1), "", "")[:2]
                if self._in_body:
                    _describe(self._select(name).voice, rest)
                else:
                    self._declared[name], self._last_declared = rest, name
            case "P":
                self._part(value)
            case "w" if voice:
                align_words(voice, value)
            case "U" if found := re.match(r"(\S)\s*=\s*[!+](.*)[!+]", value):
                self._symbols[found[1]] = found[2]
            case "I":
                self._instruction(value, settings)
            case "m" | "s":
                self._page.omit(voice.index if voice else 0, "macros and lines of symbols")
            case "R" if re.search(r"(?i)hornpipe|swing", value):
                self._page.signs.append(Sign(kind="swing", span_q=0.5))

    def _part(self, value: str) -> None:
        if not self._in_body:
            self._order = fields.part_order(value)
            return
        voices = [music.voice for music in self._voices.values()]
        if self._order:
            for voice in voices:
                voice.start_part()
        index = self._music.voice.index if self._music else 0
        self._parts[index] = value
        self._page.signs.append(Sign(kind="rehearsal", text=text_of(value), place=(index, 0.0)))

    def _instruction(self, value: str, settings: Settings) -> None:
        if found := re.match(r"MIDI\s*=?\s*program\s+(?:\d+\s+)?(\d{1,3})\b", value):
            program = min(int(found[1]), 127) + 1
            if self._music and self._music.voice.heads:
                self._music.voice.add([Sign(kind="program", value=program)])
            elif self._last_declared and not self._in_body:
                self._programs[self._last_declared] = program
            else:
                settings.program = program
        elif found := re.match(r"MIDI\s*=?\s*transpose\s+(-?\d\d?)\b", value):
            settings.shifts = settings.shifts | {"midi": int(found[1])}
        elif re.match(r"MIDI\s*=?\s*channel\s+10\b", value):
            settings.drums = True
        elif re.match(r"MIDI\s*=?\s*(?:drum|drone)on", value):
            self._page.omit(0, "drum patterns and drones")
        elif found := re.match(r"propagate-accidentals\s+(not|octave|pitch)", value):
            settings.accidentals_reach = found[1]
        elif value.startswith(("score", "staves")):
            self._layout = value[:10_000]

    def finish(self, path: Path) -> Page:
        page = self._page
        for music in self._voices.values():
            music.voice.end_bar()
        while page.measures and not page.measures[-1].length_q:
            page.measures.pop()
        if not page.measures:
            raise ScoreError(f"{path}: the tune has no notes")
        seat_voices(page, {name: music.voice for name, music in self._voices.items()}, self._layout)
        check_count(path, len(page.heads), MAX_NOTES, "notes")
        page.fill_empty_measures()
        number_measures(page)
        order_parts(page, self._order, self._parts, path)
        return page


def _describe(voice: Voice, value: str) -> None:
    voice.settings.read_clef(value)
    if found := re.search(r'\b(?:name|nm)\s*=\s*(?:"([^"]*)"|(\S+))', value):
        voice.name = text_of((found[1] or found[2] or "").replace("\\n", " "))
