import re
import socket
import subprocess
import sys
from importlib import import_module

import mido
import pytest
from pythonosc.udp_client import SimpleUDPClient

from rules import SettingsError
from sequencer import OutputError, Player, read_set_list
from tests.live import ROOT, eventually
from tests.making import scale

GUIDE = (ROOT / "docs" / "reference" / "python.md").read_text(encoding="utf-8")


def notes(path):
    return [(m.note, m.velocity) for m in mido.MidiFile(path) if m.type == "note_on"]


def test_the_guides_example_plays_and_its_take_renders_the_same_notes(fifo, tmp_path):
    example = re.search(r"```python\n(.*?)```", GUIDE, re.DOTALL)[1]
    script = example.replace('"synth"', f'{fifo.out!r}, instrument="generic"')
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, timeout=120)
    assert len(fifo.read().struck) > 10
    assert sorted(notes(tmp_path / "steered.mid")) == sorted((m.note, m.velocity) for m in fifo.struck)
    assert not fifo.down


@pytest.mark.parametrize("package", ["rules", "sequencer", "pdmfile", "scores"])
def test_the_public_names_are_those_of_the_guide(package):
    listed = re.findall(r"`(\w+)`", re.search(rf"^\| `{package}` \|(.*)", GUIDE, re.MULTILINE)[1])
    module = import_module(package)
    assert sorted(listed) == sorted(module.__all__)
    assert all(getattr(module, name) for name in listed)


def test_every_public_method_is_in_the_guide():
    assert [name for name in vars(Player) if name[0] != "_" and not re.search(rf"`{name}[(`]", GUIDE)] == []


def test_steering_and_saving_what_was_played_without_recording(fifo, tmp_path):
    with Player(scale(12, 250, 200), fifo.out, palette="deadpan") as player:
        player.set("level", -12)
        player.store()
        player.emotion("anger")
        player.swap()
        assert (player.get("level"), player.get("articulation")) == (-12, "linear")
        player.rehearse(transpose=2, baton="strict")
        player.seek(2)
        player.tap()
        eventually(lambda: len(fifo.read().struck) == 2)
        assert (player.playing, player.bar, player.wait(0.01)) == (True, 2, False)
        player.rehearse(baton="off")
        player.set("level", 0)
        assert player.wait(30)
        player.save(tmp_path / "a.mid")
    played = [(m.note, m.velocity) for m in fifo.read().struck]
    assert [pitch for pitch, _ in played] == [50, 51, 52, 53]
    assert (played[0][1], played[3][1], notes(tmp_path / "a.mid")) == (32, 64, played)


def test_a_script_that_fails_leaves_silence(fifo, held):
    script = f"import rules, sequencer; p = sequencer.Player(rules.load_piece({str(held)!r}), {fifo.out!r});"
    with subprocess.Popen(
        [sys.executable, "-c", script + "p.play(); input()"], stdin=-1, stderr=-1, cwd=ROOT
    ) as process:
        fifo.wait_for_notes(2)
        assert b"EOFError" in process.communicate()[1]
    assert not fifo.read().down


def test_a_script_can_listen_for_osc():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with Player(scale(), "none") as player:
        player.listen_osc(port)
        SimpleUDPClient("127.0.0.1", port).send_message("/agogic/tempo", 1.5)
        eventually(lambda: player.get("tempo") == 1.5)


def test_a_script_can_take_taps_from_a_midi_port(jack_midi):
    with (
        jack_midi.open_output("out", virtual=True, client_name="Keys") as keys,
        Player(scale(), "none") as player,
    ):
        player.listen_midi("keys")
        player.rehearse(baton="strict")
        assert not player.playing
        keys.send(mido.Message("note_on"))
        eventually(lambda: player.playing)


def test_mistakes_are_named():
    with pytest.raises(OutputError, match="cannot be opened"):
        Player(scale(), "raw:/no/such/folder/midi")
    with Player(scale(), "none") as player:
        with pytest.raises(SettingsError, match="no bar 9"):
            player.seek(9)
        with pytest.raises(SettingsError, match="did you mean tempo"):
            player.set("temp", 2)
        with pytest.raises(SettingsError, match="nothing has been played"):
            player.save("a.mid")


def test_each_entry_of_a_set_list_brings_its_own_settings_and_take(tmp_path):
    (tmp_path / "second.take").write_text("score chorale\nat 0s set level=-7\nat 0s play\nat 0.05s stop")
    (tmp_path / "gig.toml").write_text(
        'version = 1\n[[piece]]\nscore = "minuet"\nfrom = 9\npalette = { tempo = 1.5 }\n'
        '[[piece]]\nscore = "chorale"\ntake = "second.take"'
    )
    first, second = read_set_list(tmp_path / "gig.toml")
    with Player(first, out="none") as player:
        assert (player.bar, player.get("tempo")) == (9, 1.5)
        player.load(second)
        assert (player.playing, player.get("tempo"), player.get("level")) == (False, 1, 0)
        player.play()
        assert player.wait(30) and player.get("level") == -7
