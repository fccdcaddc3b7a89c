"""Schumann's op. 15 from the DCML corpus's tables, as scores and as the experts' labels."""

import csv
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from scores.model import Bar, Note, Score, Tempo, Voice
from scores.spelling import pitch_class

QUARTER_MS = 600.0  # the tables give no tempo
DEGREES = ("I", "II", "III", "IV", "V", "VI", "VII")
SCALES = {False: (0, 2, 4, 5, 7, 9, 11), True: (0, 2, 3, 5, 7, 8, 10)}


@dataclass(frozen=True)
class Label:
    onset_ms: float
    end_ms: float
    root: int | None  # a pitch class
    key: tuple[int, str]
    phrase: str  # "{" starts one, and "}" is on its last chord


def read(folder: Path, name: str) -> tuple[Score, list[Label]]:
    """Return a piece straight through, without its repeats, and its labels."""
    measures, notes, harmonies = (
        _rows(folder / f"{name}.{table}.tsv") for table in ("measures", "notes", "harmonies")
    )
    bars = _bars(measures)
    staves = sorted({(int(row["staff"]), int(row["voice"])) for row in notes})
    score = Score(
        title=name,
        voices=tuple(Voice(staff=staff) for staff, _ in staves),
        notes=_notes(notes, bars, staves),
        bars=tuple(bars.values()),
        tempos=(Tempo(onset_ms=0, onset_q=0, quarter_ms=QUARTER_MS),),
        signatures=tuple((bars[row["mc"]].onset_ms, int(row["keysig"])) for row in measures),
    )
    onsets_ms = [_onset_q(row, bars) * QUARTER_MS for row in harmonies]
    ends_ms = [*onsets_ms[1:], max(note.onset_ms + note.length_ms for note in score.notes)]
    labels: list[Label] = []
    for row, onset_ms, end_ms in zip(harmonies, onsets_ms, ends_ms, strict=True):
        key = _key(row)
        held = labels[-1].root if labels else None  # a row may mark a phrase and no new chord
        root = (key[0] + 7 * int(row["root"])) % 12 if row["root"] else held
        labels.append(Label(onset_ms, end_ms, root, key, row["phraseend"]))
    return score, labels


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def _quarters(wholes: str) -> float:
    return float(4 * Fraction(wholes))


def _onset_q(row: dict[str, str], bars: dict[str, Bar]) -> float:
    return bars[row["mc"]].onset_q + _quarters(row["mc_onset"])


def _bars(rows: list[dict[str, str]]) -> dict[str, Bar]:
    bars, onset_q, closed = {}, 0.0, False
    for row in rows:
        count, unit = row["timesig"].split("/")
        bars[row["mc"]] = Bar(
            number=int(row["mn"]),
            onset_ms=onset_q * QUARTER_MS,
            onset_q=onset_q,
            length_q=_quarters(row["act_dur"]),
            meter=(int(count), int(unit)),
            skipped_q=_quarters(row["mc_offset"]),
            section=closed or row["repeats"] == "start",
        )
        onset_q += _quarters(row["act_dur"])
        closed = row["barline"] == "double" or row["repeats"] == "end"
    return bars


def _notes(
    rows: list[dict[str, str]], bars: dict[str, Bar], staves: list[tuple[int, int]]
) -> tuple[Note, ...]:
    notes: list[Note] = []
    open_ties: dict[int, int] = {}
    for row in rows:
        pitch, onset_q, length_q = int(row["midi"]), _onset_q(row, bars), _quarters(row["duration"])
        if row["tied"] in ("0", "-1") and pitch in open_ties:
            first = notes[open_ties[pitch]]
            length_q += onset_q - first.onset_q
            notes[open_ties[pitch]] = replace(first, length_q=length_q, length_ms=length_q * QUARTER_MS)
            continue
        if row["tied"] == "1":
            open_ties[pitch] = len(notes)
        note = Note(
            id="",
            pitch=pitch,
            voice=staves.index((int(row["staff"]), int(row["voice"]))),
            onset_ms=onset_q * QUARTER_MS,
            length_ms=length_q * QUARTER_MS,
            onset_q=onset_q,
            length_q=length_q,
            marks=frozenset({"grace"} if row.get("gracenote") else ()),
        )
        notes.append(note)
    return tuple(sorted(notes, key=lambda note: (note.onset_ms, note.voice, -note.pitch)))


def _key(row: dict[str, str]) -> tuple[int, str]:
    """Return the local key, which is given as numerals: "V/vi" is the dominant of the sixth degree."""
    tonic, minor = pitch_class(row["globalkey"]), row["globalkey"][0].islower()
    for numeral in reversed(row["localkey"].split("/")):
        degree = numeral.lstrip("#b")
        tonic += SCALES[minor][DEGREES.index(degree.upper())] + numeral.count("#") - numeral.count("b")
        minor = degree.islower()
    return tonic % 12, "min" if minor else "maj"
