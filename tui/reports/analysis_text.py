"""A score's analysis as text, bar by bar, within 80 columns."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby, zip_longest
from textwrap import wrap

from rich.cells import chop_cells, set_cell_size

from pdmfile.files import plain
from pdmfile.piece import DRUM_CHANNEL
from scores.analysis import spelling
from scores.analysis.chords import symbol
from scores.analysis.grid import Grid
from scores.model import Key, Note, Score

WIDTH = 80
COLUMNS = {"Bar": 5, "Phrase": 14, "Voice": 6, "Melody": 26, "Chords": 25}
LEGEND = """\
Phrase: "5 at 4:3" starts one of level 5 on beat 3 of bar 4. Level 4 is a
section, 5 a phrase, 6 a subphrase and 7 a motif; each starts the finer ones."""
_MODES = {"maj": "major", "min": "minor"}
_GLUE = "\xa0"  # keeps words on one line


def describe(score: Score) -> Iterator[str]:
    """Yield the lines that show an analysed score."""
    grid = Grid(score)
    if title := plain(" — ".join(filter(None, (score.title, score.composer)))):
        yield from chop_cells(title, WIDTH)
    yield from wrap(_summary(score, grid), WIDTH)
    yield ""
    yield from _voices(score)
    yield ""
    yield from LEGEND.splitlines()
    yield ""
    yield _row(*COLUMNS)
    yield from _bars(score, grid)


def _summary(score: Score, grid: Grid) -> str:
    facts = []
    if score.keys:
        ends_ms = [key.onset_ms for key in score.keys[1:]] + [score.notes[-1].onset_ms]
        lengths_ms: defaultdict[str, float] = defaultdict(float)
        for key, end_ms in zip(score.keys, ends_ms, strict=True):
            lengths_ms[_key_name(key)] += end_ms - key.onset_ms
        facts.append("Mostly " * (len(lengths_ms) > 1) + max(lengths_ms, key=lengths_ms.__getitem__))
    meters = Counter(f"{bar.meter[0]}/{bar.meter[1]}" for bar in grid.bars)
    facts.append(
        " and ".join(meter for meter, _ in meters.most_common(2)) if grid.metrical else "no set beat"
    )
    counts = {"bar": len(grid.bars), "note": len(score.notes)}
    counts["phrase"] = sum(phrase.level == 5 for phrase in score.phrases)
    return ", ".join(facts + [f"{n:,} {thing}{'s' * (n != 1)}" for thing, n in counts.items() if n])


def _voices(score: Score) -> Iterator[str]:
    notes: defaultdict[int, list[Note]] = defaultdict(list)
    for note in score.notes:
        notes[note.voice].append(note)
    melody = max(sum(note.melody for note in score.notes), 1)
    yield f"Voice  Part  {'Name':28}Staff  {'Range':10}{'Notes':>7}  Of melody"
    for number, own in sorted(notes.items()):
        voice, pitches = score.voices[number], [note.pitch for note in own]
        name = set_cell_size(plain(voice.name) + " (sung)" * voice.sung, 26)
        span = f"{_pitch_name(min(pitches), 2)}–{_pitch_name(max(pitches), 2)}"
        share = sum(note.melody for note in own) / melody
        yield (
            f"{number + 1:5}  {voice.part + 1:4}  {name}  {voice.staff:5}  "
            f"{'drums' if voice.channel == DRUM_CHANNEL else span:10}{len(own):7,}"
            + (f"{max(share, 0.01):11.0%}" if share else "")
        )


def _bars(score: Score, grid: Grid) -> Iterator[str]:
    starts: defaultdict[int, list[str]] = defaultdict(list)
    paragraphs = set()
    for onset_ms, phrases in groupby(score.phrases, key=lambda phrase: phrase.onset_ms):
        at_q, level = grid.to_q(onset_ms), min(phrase.level for phrase in phrases)
        bar, beat = grid.place(at_q)
        starts[grid.index(at_q)].append(f"{level} at {bar}:{beat:g}")
        if level <= 5:
            paragraphs.add(grid.index(at_q))
    harmony: defaultdict[int, list[str]] = defaultdict(list)
    names = [(key.onset_ms, f"[{_key_name(key)}]".replace(" ", _GLUE)) for key in score.keys]
    names += [(chord.onset_ms, symbol(chord)) for chord in score.chords]
    for onset_ms, name in sorted(names, key=lambda named: named[0]):
        harmony[grid.index(grid.to_q(onset_ms))].append(plain(name))
    melody: defaultdict[int, list[Note]] = defaultdict(list)
    for note in score.notes:
        if note.melody:
            melody[grid.index(note.onset_q)].append(note)
    for index, printed in enumerate(grid.bars):
        if index in paragraphs and index:
            yield ""
        voices = " ".join(str(voice + 1) for voice, _ in groupby(note.voice for note in melody[index]))
        tune = " ".join(
            _pitch_name(n.pitch, spelling.centre_at(score.keys, n.onset_ms)) for n in melody[index]
        )
        cells = {"Voice": voices, "Melody": tune, "Chords": " ".join(harmony[index])}
        wrapped = [wrap(text, COLUMNS[column]) for column, text in cells.items()]
        for line in zip_longest([str(printed.number)], starts[index], *wrapped, fillvalue=""):
            yield _row(*line)


def _row(bar: str, *cells: str) -> str:
    bar_width, *widths = COLUMNS.values()
    padded = [cell.ljust(width) for cell, width in zip(cells, widths, strict=True)]
    return f"{bar:>{bar_width - 1}}  {' '.join(padded)}".replace(_GLUE, " ").rstrip()


def _key_name(key: Key) -> str:
    return f"{key.tonic} {_MODES[key.mode]}"


def _pitch_name(pitch: int, centre: float) -> str:
    name = spelling.name(spelling.nearest(pitch, centre))
    natural = pitch - name.count("#") + name.count("b")
    return f"{name}{natural // 12 - 1}"
