"""From the printed page to the score as it is played."""

import warnings
from bisect import bisect_left
from collections import Counter, defaultdict
from pathlib import Path

from scores.clock import Clock
from scores.errors import ScoreWarning
from scores.limits import MAX_NOTES, MAX_VOICES, check_count, check_length
from scores.model import Chord, Note, Score, Voice
from scores.notation import instruments
from scores.notation.directions import make_directions, make_pedals
from scores.notation.form import playing_order
from scores.notation.graces import time_arpeggios, time_graces
from scores.notation.markings import spread_marks
from scores.notation.ornaments import ornament_mark, strokes
from scores.notation.page import Head, Page, Place
from scores.notation.route import Visit, along, in_force, lay_out, make_bars, make_clock
from scores.notation.sounding import Sounding, join_ties, sound
from scores.notation.tempo_plan import tempo_plan

_WRITTEN_OUT = 3  # hidden notes under an ornament that show it to be written out for playback


def assemble(page: Page, path: Path, *, repeats: bool) -> Score:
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
        warnings.warn(f"{path}: the score has only rests", ScoreWarning, stacklevel=2)
    _fit_range(page, path)
    pitched = sorted({head.part for head in page.heads if not head.drum})
    channels = dict(zip(pitched, instruments.channels([page.parts[part] for part in pitched]), strict=True))
    voices = _number_voices(page, channels)
    check_count(path, len(voices), MAX_VOICES, "voices")
    spread_marks(page)
    _drop_written_out_ornaments(page.heads)
    notes = _notes(page, route, clock)
    check_count(
        path, sum(len(note.strokes) or 1 for note in notes), MAX_NOTES, "notes, with its ornaments played"
    )
    return Score(
        title=page.title,
        composer=page.composer,
        voices=voices or (Voice(),),
        notes=notes,
        bars=make_bars(page, route, clock),
        tempos=clock.tempos,
        directions=make_directions(page, route, clock, plan),
        signatures=_signatures(page, route, clock, pitched[0] if pitched else 0),
        chords=_chords(page, route, clock),
        pedals=make_pedals(page, route, clock, channels),
    )


def _fit_range(page: Page, path: Path) -> None:
    outside = [head for head in page.heads if not 0 <= head.pitch + head.transposition <= 127]
    for head in outside:
        pitch = head.pitch + head.transposition
        head.transposition += (pitch % 12 if pitch < 0 else 116 + (pitch - 116) % 12) - pitch
    if outside:
        number = page.measures[outside[0].place[0]].number
        message = f"{path}: bar {number}: notes outside MIDI's range were moved into it by octaves"
        warnings.warn(message, ScoreWarning, stacklevel=2)


def _number_voices(page: Page, channels: dict[int, int]) -> tuple[Voice, ...]:
    """Return the voices, and turn each head's voice number into an index among them."""
    # A voice may cross between staves, but a number that is on two at once means two voices.
    staves: dict[tuple[int, int, Place], int] = {}
    shared = {
        (head.part, head.voice)
        for head in page.heads
        if not (head.in_chord or head.grace)
        and staves.setdefault((head.part, head.voice, head.place), head.staff) != head.staff
    }
    members = defaultdict(list)
    for head in page.heads:
        members[head.part, head.voice, head.staff * ((head.part, head.voice) in shared), head.drum].append(
            head
        )
    homes = {
        key: Counter(head.staff for head in heads).most_common(1)[0][0] for key, heads in members.items()
    }
    sung = {(head.part, head.staff) for head in page.heads if head.sung}
    voices = []
    for index, key in enumerate(sorted(members, key=lambda key: (key[0], homes[key], key))):
        part, _, _, drum = key
        for head in members[key]:
            head.voice = index
        voices.append(
            Voice(
                name=page.parts[part].name,
                part=part,
                staff=homes[key],
                channel=instruments.DRUM_CHANNEL if drum else channels[part],
                program=None if drum else page.parts[part].program,
                sung=(part, homes[key]) in sung,
            )
        )
    return tuple(voices)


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


def _notes(page: Page, route: list[Visit], clock: Clock) -> tuple[Note, ...]:
    heads = sorted(page.heads, key=lambda head: not head.grace)
    sounding = [sound(head, time_q) for time_q, head in along(route, heads)]
    time_graces(sounding, clock)
    sounding = join_ties(sounding)
    time_arpeggios(sounding, clock)
    sounding.sort(key=lambda note: (note.onset_q, note.head.voice, -note.pitch))
    return tuple(_note(note, clock) for note in sounding)


def _note(note: Sounding, clock: Clock) -> Note:
    marks = note.marks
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


def _chords(page: Page, route: list[Visit], clock: Clock) -> tuple[Chord, ...]:
    symbols = dict(in_force(route, (sign for sign in page.signs if sign.kind == "chord")))
    return tuple(
        Chord(onset_ms=clock.ms(time_q), tones=tuple(sign.text.split())) for time_q, sign in symbols.items()
    )
