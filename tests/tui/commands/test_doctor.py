import argparse
import sys

import pytest

from rules.config.folders import config_folder
from sequencer.live.preferences import Preferences, load_preferences, remember
from tests.sequencer.outputs.stand_in import midi
from tui.commands import doctor
from tui.reports.checkup import check_timer

__all__ = ["midi"]


@pytest.fixture
def examine(capsys, monkeypatch):
    """Give the status, what was found and what to try."""
    monkeypatch.setattr(doctor, "check_sound", lambda: [("Speaker", "the default device", None)])
    monkeypatch.setattr("tui.reports.checkup._SLEEPS", 2)
    monkeypatch.setattr(doctor, "_CHORD_MS", 50)

    def run(*words):
        doctor.add_arguments(parser := argparse.ArgumentParser())
        status = doctor.run(parser.parse_args(words))
        found, _, mends = " ".join(capsys.readouterr().out.split()).partition("What to try")
        return status, found, mends

    return run


def test_a_piano_that_was_never_chosen_is_pointed_to_and_then_its_profile(midi, examine):
    midi.plug("Disklavier")
    _, found, mends = examine("--out", "none")
    assert "MIDI system Windows MIDI MIDI outputs Disklavier" in found
    assert 'add --out "Disklavier"' in mends
    status, found, mends = examine("--out", "disk")
    assert (status, load_preferences()) == (0, Preferences())
    assert "Output Disklavier, which opens Instrument generic" in found
    assert "add --instrument disklavier" in mends


@pytest.mark.parametrize(
    ("busy", "mend"), [(True, "close any other program"), (False, "connect that instrument")]
)
def test_the_remembered_port_is_busy_or_gone(midi, examine, busy, mend):
    remember(output="Piano", instruments={"Piano": "deleted"})
    if busy:
        midi.plug("Piano").clients.append("another program")
    status, found, mends = examine("--chord")
    assert status == 1
    assert "Piano cannot be used" in found
    assert mend in mends
    assert "choose another with --instrument" in mends


def test_no_binding_and_broken_settings_are_told_without_the_users_name(midi, examine, monkeypatch):
    for name in ("rtmidi", "supriya_midi"):
        monkeypatch.setitem(sys.modules, name, None)
    config_folder().mkdir()
    (config_folder() / "settings.toml").write_text("output = ")
    monkeypatch.setenv("HOME", str(config_folder().parent))
    _, found, mends = examine("--out", "none")
    assert "~/config/settings.toml: is not valid TOML" in found
    assert "pip install" in mends
    assert str(config_folder().parent) not in found + mends


def test_the_chord_is_played_only_on_request_and_released(examine, fifo):
    assert examine("--out", fifo.out)[0] == 0
    assert not fifo.read().struck
    status, _, mends = examine("--out", fifo.out, "--chord", "--instrument", "disklavier")
    assert (status, sorted(note.note for note in fifo.read().struck), fifo.down) == (
        0,
        [48, 60, 64, 67],
        set(),
    )
    assert "MIDI IN Port" in mends


@pytest.mark.parametrize(("tick_ms", "mended"), [(1.0, False), (15.6, True)])
def test_a_coarse_timer_gets_a_mend(tick_ms, mended):
    class Ticking:
        time_ms = 0.0

        def now_ms(self):
            return self.time_ms

        def wait(self, _inbox, timeout_ms):
            self.time_ms = ((self.time_ms + timeout_ms) // tick_ms + 1) * tick_ms

    assert bool(check_timer(Ticking()).mend) == mended
