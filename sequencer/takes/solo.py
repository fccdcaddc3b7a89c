"""A soloist's part and notes as the words of a take."""

import json

from pdmfile.files import plain
from pdmfile.qlist import number as written
from rules.config.tomlfile import number, whole
from rules.errors import SettingsError
from sequencer.following.part import notes_named
from sequencer.following.timing import checked_timing
from sequencer.solo import MAX_LATENCY_MS, Accompany, SoloNote
from sequencer.takes.words import Words
from sequencer.timeline import Timeline


def spell_solo(command: Accompany | SoloNote) -> str:
    if isinstance(command, SoloNote):
        return f"note {command.pitch} {command.velocity}"
    if command.part is None:
        return "accompany none"
    words = [
        "accompany",
        json.dumps(plain(command.part), ensure_ascii=False),
        *["practice"] * command.practice,
    ]
    if command.latency_ms is not None:
        words += "latency", written(command.latency_ms)
    if (timing := command.timing).runs:
        words += "timing", written(timing.pace), str(timing.runs)
        words += (",".join(map(written, stretch)) for stretch in timing.stretches)
    return " ".join(words)


def read_solo(verb: str, words: Words, timeline: Timeline) -> Accompany | SoloNote:
    if verb == "note":
        pitch = whole(words.text("the key"), "the key", 0, 127)
        return SoloNote(pitch, whole(words.text("the velocity"), "the velocity", 0, 127))
    if words.skip("none"):
        return Accompany()
    notes_named(part := words.text("the part"), timeline.piece)
    practice, latency_ms = words.skip("practice"), None
    if words.skip("latency"):
        latency_ms = number(words.text("the latency"), "the latency in ms", 0, MAX_LATENCY_MS)
    if not words.skip("timing"):
        return Accompany(part, practice, latency_ms)
    pace, runs, rows = words.text("the pace"), words.text("the number of runs"), []
    while words:
        rows.append(words.text("").split(","))
    if any(len(row) != 3 for row in rows):
        raise SettingsError("each step of a timing is POSITION,FACTOR,RUNS")
    return Accompany(part, practice, latency_ms, checked_timing(pace, runs, rows))
