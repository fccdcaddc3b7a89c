import csv

import mido
import pytest

from pdmfile.writer import write_pdm
from tests.sequencer.following.duets import duet, moves, played


@pytest.fixture
def words(tmp_path):
    write_pdm(duet(), tmp_path / "duet.pdm")
    track, now = mido.MidiTrack(), 0
    for time_ms, move in moves(played(range(40))):
        track.append(
            mido.Message("note_on", note=move.pitch, velocity=move.velocity, time=int(time_ms) - now)
        )
        now = int(time_ms)
    mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(tmp_path / "solo.mid")
    return "accompany", tmp_path / "duet.pdm", "--part", "tune", "--from-file", tmp_path / "solo.mid"


@pytest.mark.parametrize("flags", [(), ("--output-latency", "100")])
def test_the_table_has_the_accompaniment_as_it_sounds_on_the_solos_clock(agogic, words, tmp_path, flags):
    status, said, _ = agogic(*words, "-o", tmp_path / "out.csv", "--palette", "deadpan", *flags)
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert not status and "40 were right" in said
    assert [int(row["pitch"]) for row in rows] == list(range(24, 64))
    assert [float(row["onset_ms"]) for row in rows[5:]] == pytest.approx(range(4000, 25_000, 600), abs=15)


def test_timing_is_learnt_from_each_run(agogic, words, tmp_path):
    for _ in range(2):
        assert not agogic(*words, "-o", tmp_path / "out.mid", "--timing", tmp_path / "me.toml")[0]
    assert "runs = 2" in (tmp_path / "me.toml").read_text()


def test_a_disklaviers_delay_gets_its_advice(agogic, words, tmp_path):
    _, *said = agogic(*words, "-o", tmp_path / "out.mid", "--instrument", "disklavier")
    assert "Turn the delay off" in "".join(said) and "disklavier-realtime" in "".join(said)


def test_the_solo_is_never_written_over(agogic, words):
    before = words[-1].read_bytes()
    assert agogic(*words, "-o", words[-1])[0] and words[-1].read_bytes() == before
