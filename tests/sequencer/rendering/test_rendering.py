import csv
import wave
from dataclasses import replace
from itertools import accumulate

import mido
import pytest
from pytest import approx

from pdmfile.piece import Bar, Meter, Track
from rules import load_piece
from sequencer import OutputError, render
from sequencer import commands as c
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rendering.performance import perform, write_performance
from sequencer.takes.take import Take
from tests.making import dt, note, piece, rehearse, scale, sounds

WALTZ = piece(
    *(note(500 * n, 60 + n, dsl={"high_loud": n / 4}) for n in range(14)),
    *(note(500 + 1500 * n, 40, 1500, channel=2) for n in range(4)),
    name="Вальс",
    key=("Eb", "min"),
    meter=(3, 4),
    unit_us=500_000,
    meters=(Meter(0, 3, 4), Meter(3500, 6, 8)),
    tracks=(Track(name="Tune", program=5), Track(channel=2)),
    bars=tuple(Bar(500.0 + 1500 * n, n + 1) for n in range(5)),
    tempo_deltas=tuple(dt(500 * n, punctuation=(-0.2, 0.1, 0.3)[n % 3]) for n in range(14)),
)


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def ticked(track, kind):
    return [
        (tick, m) for tick, m in zip(accumulate(m.time for m in track), track, strict=True) if m.type == kind
    ]


def heard(path):
    messages = list(mido.MidiFile(path, charset="utf-8"))
    times_ms = accumulate(1000 * message.time for message in messages)
    return sounds([(t, bytes(m.bytes())) for t, m in zip(times_ms, messages, strict=True) if not m.is_meta])


def test_the_table(tmp_path):
    render(
        piece(note(0, 60), note(0, 72, level_db=-5), note(500, 62, id="=1+1")),
        tmp_path / "a.csv",
        palette="kv1",
    )
    first, second, third = rows(tmp_path / "a.csv")
    assert ",".join(first).startswith(
        "id,voice,channel,pitch,score_ms,onset_ms,offset_ms,level_db,velocity,delay_ms"
    )
    assert list(first.values())[:10] == ["1", "1", "1", "60", "0", "89.96", "489.96", "0", "64", "89.96"]
    assert (second["id"], second["melody"], third["id"], third["score_ms"]) == ("2", "1", "'=1+1", "500")


def test_the_table_comes_before_the_key_guard(tmp_path):
    render(piece(note(0, 10), note(0, 10)), tmp_path / "a.csv", palette="deadpan", instrument="disklavier")
    assert [(row["pitch"], row["onset_ms"]) for row in rows(tmp_path / "a.csv")] == [("10", "0")] * 2


def test_a_midi_file_holds_the_same_performance_as_the_table(tmp_path):
    for name in ("a.csv", "a.mid"):
        render(WALTZ, tmp_path / name, palette="traumerei")
    table = sorted(
        (int(r["pitch"]), float(r["onset_ms"]), int(r["velocity"])) for r in rows(tmp_path / "a.csv")
    )
    played = sorted((sound.pitch, sound.on_ms, sound.velocity) for sound in heard(tmp_path / "a.mid"))
    assert [x for each in played for x in each] == approx([x for each in table for x in each], abs=0.5)


def test_bars_line_up_in_a_daw(tmp_path):
    render(WALTZ, tmp_path / "a.mid", palette="traumerei")
    file = mido.MidiFile(tmp_path / "a.mid", charset="utf-8")
    quarter = file.ticks_per_beat
    assert (file.type, [track.name for track in file.tracks]) == (1, ["Вальс", "Tune", "Voice 2"])
    meters = [
        (tick / quarter, m.numerator, m.denominator) for tick, m in ticked(file.tracks[0], "time_signature")
    ]
    assert meters == [(0, 1, 4), (1, 3, 4), (7, 6, 8)]
    assert ticked(file.tracks[0], "key_signature")[0][1].key == "Ebm"
    assert len(ticked(file.tracks[0], "set_tempo")) > 8
    assert [tick / quarter for tick, _ in ticked(file.tracks[2], "note_on")] == approx(
        [1, 4, 7, 10], abs=0.03
    )


def test_two_voices_never_use_one_key_on_one_tick(tmp_path):
    notes = note(0, 60, 500, voice=1), note(500, 60, 500, voice=0)
    render(piece(*notes, tracks=(Track(), Track())), tmp_path / "a.mid", palette="deadpan")
    assert [sound.off_ms - sound.on_ms for sound in heard(tmp_path / "a.mid")] == approx([500, 500], abs=1)


def test_a_count_in_keeps_the_bars_in_line(tmp_path):
    write_performance(
        perform(scale(8), load_instrument("generic"), [rehearse(count_in=1)]), tmp_path / "a.mid"
    )
    file = mido.MidiFile(tmp_path / "a.mid")
    assert [tick / file.ticks_per_beat for tick, _ in ticked(file.tracks[1], "note_on")] == list(range(4, 12))


def test_a_wav_lasts_as_long_as_the_performance(tmp_path):
    render(scale(2), tmp_path / "a.wav", palette="deadpan")
    with wave.open(str(tmp_path / "a.wav")) as file:
        assert 0.9 < file.getnframes() / file.getframerate() < 6
        assert any(file.readframes(4000))


@pytest.mark.parametrize("name", ["a.mid", "a.csv", "a.wav"])
def test_a_piece_with_no_notes_renders(tmp_path, name):
    render(piece(), tmp_path / name)
    assert (tmp_path / name).stat().st_size


def test_what_cannot_be_written_is_refused_and_leaves_nothing(tmp_path):
    with pytest.raises(OutputError, match=r"must end in \.mid"):
        render(scale(), tmp_path / "a.aac")
    with pytest.raises(OutputError, match="limit of 3 hours"):
        render(replace(scale(), notes=(note(0, 60, 4 * 3600_000),)), tmp_path / "a.wav")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("pause_ms", "resume_ms"), [(2040, 4000), (1540, 4000), (1250, 120_000)])
def test_a_pause_keeps_the_bars_in_line(tmp_path, pause_ms, resume_ms):
    take = Take((c.Cue(c.Pause(), pause_ms), c.Cue(c.Play(), resume_ms)))
    write_performance(
        perform(scale(), load_instrument("generic"), [c.Set({"lead": 1})], take), tmp_path / "a.mid"
    )
    file = mido.MidiFile(tmp_path / "a.mid")
    assert len(ticked(file.tracks[0], "time_signature")) == 1
    quarters = [tick / file.ticks_per_beat for tick, _ in ticked(file.tracks[1], "note_on")]
    assert quarters[1:] == approx(range(1, 16), abs=0.01)


def test_a_script_cannot_render_over_its_input(tmp_path):
    render(scale(), path := tmp_path / "a.mid")
    before = path.read_bytes()
    with pytest.raises(OutputError, match="over the input"):
        render(load_piece(path), path, palette="sad")
    assert path.read_bytes() == before
