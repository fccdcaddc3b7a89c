from sequencer import Player, render
from sequencer import commands as c
from sequencer.live.reports import Heard
from tests.live import eventually
from tests.making import left_down, note, piece, sounds
from tests.sequencer.following.duets import BASS, TRACKS, TUNE, duet
from tests.sequencer.live.test_scheduler import Rig


def struck(piano):
    return [data[1] for data in piano.received if data[0] >> 4 == 9]


def test_a_duet_on_one_piano_is_recorded_and_an_unplugged_input_leaves_no_key_down(midi, tmp_path):
    piano, keys = midi.plug("Piano"), midi.plug("Keys")
    with Player(duet(), "Piano", palette="deadpan") as player:
        player.accompany("Tune", "Keys")
        player.record(tmp_path / "duet.take")
        player.play()
        for n in range(3):
            keys.play((0x90, TUNE[n], 70))
            eventually(lambda n=n: BASS + n in struck(piano))
        midi.unplug(keys)
        eventually(lambda: not left_down([(0, data) for data in list(piano.received)]))
        player.record(None)
    render(duet(), tmp_path / "again.csv", take=tmp_path / "duet.take")
    again = [int(line.split(",")[3]) for line in (tmp_path / "again.csv").read_text().splitlines()[1:]]
    assert again[:3] == struck(piano)[:3] == [BASS, BASS + 1, BASS + 2] and max(again) < BASS + 6


def test_it_never_follows_its_own_echo():
    """Each of our notes is the soloist's next, so an echo would carry the canon on by itself."""
    parts = [note(500 * n, TUNE[n + voice], 200, voice=voice) for n in range(20) for voice in (0, 1)]
    rig = Rig(piece(*parts, tracks=TRACKS)).ask(c.Stop(), c.Accompany("Tune"), c.Play())
    rig.sent["first"].clear()
    rig.until(1000).ask(c.SoloNote(TUNE[0], 64)).ask(c.SoloNote(TUNE[0], 0))
    echoed = 0
    for time_ms in range(1020, 9000, 20):
        for sound in sounds(rig.until(time_ms).sent["first"])[echoed:]:
            rig.ask(Heard(c.SoloNote(sound.pitch, 50), bytes((0x90, sound.pitch, 50)), True))
            echoed += 1
    assert 1 <= echoed <= 2
