"""Real files lose no note, by counts that share no code with the readers.

Of the long scores only the smallest are read, unless AGOGIC_WHOLE_CORPUS is set.
"""

import csv
import gzip
import os
import warnings
import zipfile
from collections import Counter
from xml.etree import ElementTree

import mido
import pytest

from scores.errors import ScoreError, ScoreWarning
from scores.reading import read_score


def heads(path):
    """Return the note heads in a file that must be struck, and those that a tie may lead into."""
    if path.suffix == ".mxl":
        with zipfile.ZipFile(path) as archive:
            entry = ElementTree.fromstring(archive.read("META-INF/container.xml")).find(".//rootfile")
            root = ElementTree.fromstring(archive.read(entry.get("full-path")))
    else:
        root = ElementTree.parse(path).getroot()
    found = [note for note in root.iter("note") if note.find("rest") is None]
    tied = [n for n in found if any(e.tag in ("tie", "tied") and e.get("type") == "stop" for e in n.iter())]
    return len(found) - len(tied), len(found)


def some(paths, count):
    assert len(paths) == count
    return sorted(paths, key=lambda path: path.stat().st_size)[
        : None if "AGOGIC_WHOLE_CORPUS" in os.environ else 4
    ]


def read(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ScoreWarning)
        return read_score(path, repeats=False)


def test_songs_lose_no_note(shared):
    for path in some(list(shared.glob("data/lieder/*.mxl")), 20):
        struck, printed = heads(path)
        assert struck <= len(read(path).notes) <= min(1.01 * struck, printed), path.name


def test_every_note_that_the_pianists_played_is_there(shared):
    for table in some(list(shared.glob("data/pianists/*.csv.gz")), 18):
        path = table.with_name(table.name.replace(".csv.gz", ".musicxml"))
        score = read(path)
        with gzip.open(table, "rt") as file:
            played = {(row[1], int(row[4])) for row in list(csv.reader(file))[1:]}
        assert played <= {(note.id, note.pitch) for note in score.notes}, path.name
        assert len(score.notes) >= heads(path)[0], path.name


def test_the_musicxml_suite(shared):
    paths = sorted((shared / "data/musicxml-suite").glob("*.*"))
    assert len(paths) == 150
    for path in paths:
        try:
            struck, printed = heads(path)
        except ElementTree.ParseError:
            with pytest.raises(ScoreError, match=r"line \d+: not well-formed"):
                read(path)
        else:
            assert struck <= len(read(path).notes) <= printed, path.name


def test_midi_files_lose_no_note(shared):
    paths = sorted((shared / "data").glob("midi*/*.mid"))
    assert len(paths) == 59
    for path in paths:
        try:
            events = [event for track in mido.MidiFile(path, clip=True).tracks for event in track]
        except (OSError, EOFError):
            if path.read_bytes().startswith(b"MThd"):
                assert read(path).notes
            continue
        struck = Counter((e.note, e.velocity) for e in events if e.type == "note_on" and e.velocity)
        if struck:
            assert Counter((n.pitch, round(64 * 10 ** (n.level_db / 40))) for n in read(path).notes) == struck
        else:
            with pytest.raises(ScoreError, match="no notes"):
                read(path)
