"""From the printed page to the score as it is played."""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from pathlib import Path

from scores.clock import Clock
from scores.errors import ScoreError
from scores.limits import MAX_NOTES, MAX_VOICES, check_count, check_length
from scores.model import Chord, Note, RehearsalMark, Score, Voice
from scores.notation import instruments
from scores.notation.controls import make_controls, make_pedals
from scores.notation.directions import make_directions
from scores.notation.dividing import divide_bars
from scores.notation.form import playing_order
from scores.notation.graces import time_arpeggios, time_graces
from scores.notation.lyrics import make_lyrics
from scores.notation.markings import spread_marks
from scores.notation.ornaments import ornament_mark, strokes
from scores.notation.page import Head, Page
from scores.notation.route import Visit, along, by_measure, in_force, lay_out, make_bars, make_clock
from scores.notation.shorthand import sound_harmonics, write_out_repeated_bars
from scores.notation.sounding import Sounding, join_ties, on_pass, sound
from scores.notation.swing import make_swings
from scores.notation.tempo_plan import tempo_plan
from scores.notation.voices import number_voices

_YEAR = r"(?<!\d)(?:1\d|20)\d\d(?!\d)"
_WRITTEN_OUT = 3  # hidden notes under an ornament that show it to be written out for playback


def assemble(page: Page, path: Path, *, repeats: bool) -> Score:
    """Play a page out. Its heads and signs are changed on the way, and it gains remarks."""
    if not page.measures:
        raise ScoreError(f"{path}: the score has no bars")
    write_out_repeated_bars(page, path)
    divide_bars(page)
    order = playing_order(page, path) if repeats else list(range(len(page.measures)))
    counts = Counter(thing.place[0] for things in (page.heads, page.signs) for thing in things)
    check_count(
        path, sum(counts[index] for index in order), MAX_NOTES, "notes and signs, with its repeats played"
    )
    route = lay_out(page, order)
    plan = tempo_plan(page)
    clock = make_clock(route, plan)
    check_length(path, clock.ms(route[-1].time_q(route[-1].length_q)))
    if not page.heads:
        page.remark(0, "the score has only rests")
    sound_harmonics(page)
    _fit_range(page)
    pitched = sorted({head.part for head in page.heads if not head.drum})
    channels = dict(zip(pitched, instruments.channels([page.parts[part] for part in pitched]), strict=True))
    voices = number_voices(page, channels)
    check_count(path, len(voices), MAX_VOICES, "voices")
    spread_marks(page)
    _drop_written_out_ornaments(page.heads)
    year = re.search(_YEAR, page.date)
    life = re.search(
        rf"({_YEAR})[^–—-]{{0,12}}[–—-]\D{{0,6}}({_YEAR})", f"{page.composer} {page.composer_dates}"
    )
    return Score(
        title=page.title,
        composer=page.composer,
        movement=page.movement,
        year=int(year[0]) if year else None,
        composer_years=(int(life[1]), int(life[2])) if life else None,
        credits=tuple(dict.fromkeys(filter(None, page.credits))),
        voices=voices or (Voice(),),
        notes=_notes(page, voices, route, clock, path, repeats),
        bars=make_bars(page, route, clock),
        tempos=clock.tempos,
        directions=make_directions(page, route, clock, plan),
        signatures=_signatures(page, route, clock, pitched[0] if pitched else 0),
        chords=_chords(page, route, clock),
        pedals=make_pedals(page, route, clock, channels),
        midi=make_controls(page, route, clock, channels),
        lyrics=make_lyrics(page, route, clock),
        rehearsal_marks=_rehearsal_marks(page, route, clock),
        swings=make_swings(page, route, clock),
    )


def _fit_range(page: Page) -> None:
    outside = [head for head in page.heads if not 0 <= head.pitch + head.transposition <= 127]
    for head in outside:
        pitch = head.pitch + head.transposition
        head.transposition += (pitch % 12 if pitch < 0 else 116 + (pitch - 116) % 12) - pitch
        page.remark(head.place[0], "notes outside MIDI's range were moved into it by octaves")


def _drop_written_out_ornaments(heads: list[Head]) -> None:
    hidden = defaultdict(list)
    for head in heads:
        if head.hidden:
            hidden[head.part, head.place[0]].append((head.place[1], head.pitch))
    for notes in hidden.values():
        notes.sort()
    for head in heads:
        if head.ornament and not head.hidden:
            notes, start_q = hidden[head.part, head.place[0]], head.place[1]
            under = notes[bisect_left(notes, (start_q,)) : bisect_left(notes, (start_q + head.length_q,))]
            if sum(abs(pitch - head.pitch) <= 2 for _, pitch in under) >= _WRITTEN_OUT:
                head.marks |= {ornament_mark(head.ornament)}
                head.ornament = None


def _notes(
    page: Page, voices: tuple[Voice, ...], route: list[Visit], clock: Clock, path: Path, repeats: bool
) -> tuple[Note, ...]:
    measures = by_measure(sorted(page.heads, key=lambda head: not head.grace))
    sounding = [
        sound(head, visit.time_q(head.place[1]), turn)
        for visit in route
        for turn in [visit.turn if repeats else None]
        for head in measures[visit.index]
        if on_pass(head.passes, turn)
    ]
    time_graces(sounding, clock)
    sounding = join_ties(sounding)
    time_arpeggios(sounding, clock)
    sounding.sort(key=lambda note: (note.onset_q, note.head.voice, -note.pitch))
    notes, struck = [], 0
    for note in sounding:
        notes.append(_note(note, voices[note.head.voice].staff, clock))
        struck += len(notes[-1].strokes) or 1
        check_count(path, struck, MAX_NOTES, "notes, with its ornaments played")
    return tuple(notes)


def _note(note: Sounding, home_staff: int, clock: Clock) -> Note:
    marks = note.marks
    if note.head.staff != home_staff:
        marks |= {"staff-above" if note.head.staff < home_staff else "staff-below"}
    if note.grace_ms:
        marks |= {"grace"}
    elif note.decorated and note.decorated.ornament:
        marks |= {ornament_mark(note.decorated.ornament)}
    onset_ms = clock.ms(note.onset_q)
    return Note(
        id=note.head.id,
        pitch=note.pitch,
        voice=note.head.voice,
        onset_ms=onset_ms,
        length_ms=clock.ms(note.end_q) - onset_ms,
        onset_q=note.onset_q,
        length_q=note.end_q - note.onset_q,
        marks=marks,
        strokes=strokes(note, clock),
    )


def _signatures(page: Page, route: list[Visit], clock: Clock, part: int) -> tuple[tuple[float, int], ...]:
    signs = [sign for sign in page.signs if sign.kind == "key" and sign.part == part]
    signatures: list[tuple[float, int]] = []
    for time_q, sharps in {time_q: round(sign.value) for time_q, sign in in_force(route, signs)}.items():
        if not signatures or signatures[-1][1] != sharps:
            signatures.append((clock.ms(time_q), sharps))
    return tuple(signatures)


def _rehearsal_marks(page: Page, route: list[Visit], clock: Clock) -> tuple[RehearsalMark, ...]:
    signs = along(route, (sign for sign in page.signs if sign.kind == "rehearsal" and sign.text))
    return tuple(dict.fromkeys(RehearsalMark(clock.ms(time_q), sign.text) for time_q, sign in signs))


def _chords(page: Page, route: list[Visit], clock: Clock) -> tuple[Chord, ...]:
    for sign in page.signs:
        if sign.kind == "chord":
            page.remark(
                sign.place[0], "chord symbols guide the expression, but no accompaniment is made from them"
            )
    symbols = dict(in_force(route, (sign for sign in page.signs if sign.kind == "chord")))
    return tuple(
        Chord(onset_ms=clock.ms(time_q), tones=tuple(sign.text.split())) for time_q, sign in symbols.items()
    )
