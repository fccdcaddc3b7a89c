"""The scheduler's loop, turned by hand against a clock that only moves when it is waited on."""

import pytest
from pytest import approx

from pdmfile.piece import Midi, Pedal
from sequencer import commands as c
from sequencer.engine.engine import Engine
from sequencer.errors import OutputError
from sequencer.instruments.instrument_file import load_instrument
from sequencer.live.connection import rescue
from sequencer.live.reports import Heard, Quit, UseOutput
from sequencer.live.scheduler import Scheduler
from tests.making import left_down, note, piece, scale, sounds
from tests.sequencer.guard.bends import sung, triad
from tests.sequencer.guard.disklavier import Disklavier

HELD = piece(note(0, 60, 9000), note(1000, 62), note(2000, 64), pedals=(Pedal(0, 127),))


class Rig:
    """The scheduler's clock, and a maker of its outputs."""

    def __init__(self, music, instrument="generic", overshoot_ms=0.3):
        self.time_ms, self.overshoot_ms = 0.0, overshoot_ms
        self.reports, self.sent, self.away, self.losing = [], {}, False, False
        self.scheduler = Scheduler(load_instrument(instrument), self.reports.append, self, self._open)
        self.ask(UseOutput("first"), c.Load(music), c.Play())

    def now_ms(self):
        return self.time_ms

    def wait(self, inbox, timeout_ms):
        if not inbox.empty():
            return inbox.get()
        self.time_ms += timeout_ms + self.overshoot_ms if timeout_ms > 0 else 0.001

    def spin_until(self, time_ms):
        self.time_ms = max(self.time_ms, time_ms)

    def sleep_until(self, time_ms):
        self.time_ms = max(self.time_ms, time_ms + self.overshoot_ms)

    def ask(self, *requests):
        self.scheduler.inbox.put(requests)
        self.scheduler.turn()
        return self

    def until(self, time_ms):
        while self.time_ms < time_ms:
            self.scheduler.turn()
        return self

    @property
    def onsets(self):
        return [sound.on_ms for sound in sounds(self.sent["first"])]

    def _open(self, wanted, append, bank):
        if wanted == "missing":
            raise OutputError("no such port")
        rig, sent = self, self.sent.setdefault(wanted, [])

        class Output:
            name = wanted

            def send(self, messages):
                if not rig.losing:
                    self.check()
                    sent.extend((rig.time_ms, data) for data in messages)

            def check(self):
                if rig.away or rig.losing:
                    raise OutputError("the port has gone")

            def close(self):
                pass

        return Output()


def test_an_overshooting_sleep_makes_no_note_late():
    rig = Rig(scale(20)).until(11_000)
    assert rig.onsets == approx([500 * n for n in range(20)], abs=0.01)
    assert rig.reports[-1].snapshot.state == "ended"
    assert [played.index for report in rig.reports for played in report.heard] == list(range(20))


@pytest.mark.parametrize(("length_ms", "late_ms"), [(400, 1.5), (499, 0)])
def test_a_release_is_slept_for_unless_a_note_is_close_behind(length_ms, late_ms):
    rig = Rig(scale(4, length_ms=length_ms), overshoot_ms=1.5).until(3000)
    assert rig.onsets == approx([0, 500, 1000, 1500], abs=0.01)
    assert sounds(rig.sent["first"])[1].off_ms == approx(500 + length_ms + late_ms, abs=0.01)


def test_lateness_is_reported_and_does_not_add_up_over_ten_minutes():
    rig = Rig(scale(1200), overshoot_ms=6).until(600_000)
    assert 0 <= rig.onsets[-1] - 599_500 < 6
    assert rig.reports[-1].lateness_ms == approx(6)


def test_a_stream_of_moves_is_reported_no_more_often_than_the_music():
    rig = Rig(scale(20)).until(1000)
    before = len(rig.reports)
    for step in range(200):
        rig.ask(c.Set({"level": step / 100})).until(1005 + 5 * step)
    assert 25 <= len(rig.reports) - before <= 35
    assert rig.until(2100).reports[-1].snapshot.values["level"] == approx(1.99)


def test_after_a_stall_the_music_goes_on_from_the_same_place():
    rig = Rig(scale(8)).until(1100)
    rig.time_ms += 60_000
    later = rig.until(70_000).onsets[3:]
    assert [time_ms - later[0] for time_ms in later] == approx([0, 500, 1000, 1500, 2000], abs=0.01)


def test_a_port_that_goes_pauses_the_piece_and_play_resumes_when_it_is_back():
    rig = Rig(HELD).until(300)
    rig.away = True
    report = rig.until(5000).reports[-1]
    assert (report.snapshot.state, report.fault) == ("paused", "the port has gone")
    rig.away = False
    heard = sounds(rig.until(20_000).sent["first"])
    assert [sound.pitch for sound in heard] == [60, 62, 64]
    assert 5000 <= heard[0].off_ms < 5300 < heard[1].on_ms
    assert rig.reports[-1].fault is None
    assert not left_down(rig.sent["first"])


def test_a_pause_while_the_port_is_away_holds_when_it_is_back():
    rig = Rig(HELD).until(300)
    rig.away = True
    rig.until(1000).ask(c.Pause()).away = False
    assert rig.until(9000).reports[-1].snapshot.state == "paused"
    assert not left_down(rig.sent["first"])


@pytest.mark.parametrize(
    ("asked", "goes_on"),
    [
        ([c.Play()], True),
        ([c.Tap()], True),
        ([c.PlayOrPause()], True),
        ([c.PlayOrPause(), c.PlayOrPause()], False),
        ([c.Play(), c.Stop()], False),
    ],
)
def test_play_while_the_port_is_away_waits_for_it_and_loses_no_note(asked, goes_on):
    rig = Rig(scale(4)).ask(c.Stop()).until(100)
    rig.away = True
    rig.until(1000).sent["first"].clear()
    for command in asked:
        rig.ask(command)
    assert not [entry for report in rig.until(5000).reports[-1:] for entry in report.heard]
    rig.away = False
    assert [sound.pitch for sound in sounds(rig.until(9000).sent["first"])] == [40, 41, 42, 43] * goes_on


@pytest.mark.parametrize("request_", [c.Set({"level": 1}), c.Pause()])
def test_a_release_that_a_port_lost_before_it_was_seen_to_go_is_sent_again(request_):
    rig = Rig(piece(note(0, 60, 400), note(5000, 62), pedals=(Pedal(0, 127), Pedal(9000, 0)))).until(300)
    rig.losing = True
    rig.ask(request_).until(1000).losing = False
    assert not left_down(rig.until(1500).ask(c.Pause()).sent["first"])


def bends(messages):
    """Each channel's last."""
    return {data[0] & 15: data[1:].hex() for data in messages if data[0] >> 4 == 0xE}


@pytest.mark.parametrize("fault", ["away", "losing"])
def test_a_port_that_comes_back_is_not_left_out_of_tune(fault):
    rig = Rig(sung(*triad(100, 9000))).ask(c.Set({}, {"tuning": "pure"})).until(300)
    assert set(bends(data for _, data in rig.sent["first"]).values()) - {"0040"}
    setattr(rig, fault, True)
    rig.ask(c.Pause()).until(1000)
    setattr(rig, fault, False)
    assert set(bends(data for _, data in rig.until(2000).sent["first"]).values()) == {"0040"}


def test_nor_is_one_whose_engine_has_died(midi):
    piano = midi.plug("Piano")
    rescue("piano", [1])
    assert bends(piano.received) == dict.fromkeys(range(16), "0040")


def test_choosing_the_port_in_use_works_where_a_port_opens_only_once(midi):
    piano, rig = midi.plug("Piano"), Rig(HELD)
    rig.scheduler = Scheduler(load_instrument("generic"), rig.reports.append, rig)
    rig.ask(UseOutput("piano"), c.Load(HELD), c.Play()).until(300).ask(UseOutput("Piano 0")).until(1100)
    assert (rig.reports[-1].refusal, piano.received[-1].hex()) == (None, "903e40")


def test_a_change_of_output_silences_the_old_one_and_goes_on():
    rig = Rig(HELD).until(300).ask(UseOutput("second"))
    assert not left_down(rig.sent["first"])
    assert [data.hex() for _, data in rig.until(1100).sent["second"]] == ["b0407f", "903e40"]


def test_an_output_that_cannot_be_opened_leaves_the_old_one():
    rig = Rig(HELD).until(300).ask(UseOutput("missing")).until(1100)
    assert (rig.reports[-1].output, rig.reports[-1].refusal, len(rig.onsets)) == ("first", "no such port", 2)


def test_quit_leaves_silence():
    rig = Rig(HELD).until(300)
    rig.scheduler.inbox.put([Quit()])
    rig.scheduler.run()
    assert not left_down(rig.sent["first"])


def test_an_exception_in_the_engine_leaves_silence_and_is_reported(monkeypatch):
    rig = Rig(HELD).until(300)
    monkeypatch.setattr(Engine, "step", lambda *_: 1 / 0)
    rig.scheduler.run()
    assert not left_down(rig.sent["first"])
    assert "ZeroDivisionError" in rig.reports[-1].crash


@pytest.mark.parametrize(("instrument", "sensed"), [("disklavier", True), ("generic", False)])
def test_active_sensing_never_lapses(instrument, sensed):
    sent = Rig(HELD, instrument).until(12_000).sent["first"]
    assert any(data == b"\xfe" for _, data in sent) == sensed
    assert Disklavier(delay_on=True).receive(sent).faults == []


def obeys(rig, data, same_device):
    level = rig.reports[-1].snapshot.values["level"] + 1
    rig.ask(Heard(c.Set({"level": level}), bytes.fromhex(data), same_device))
    return rig.until(rig.time_ms + 40).reports[-1].snapshot.values["level"] == level


# The Disklavier's note is sent at 40 ms and sounds at 540, and the echo may take 290 more.
@pytest.mark.parametrize(
    ("time_ms", "data", "same_device", "obeyed"),
    [
        (540, "903c40", False, False),
        (540, "903c33", True, False),
        (540, "903c33", False, True),
        (540, "906c40", True, True),
        (540, "903c00", True, True),
        (100, "903c40", False, False),
        (100, "903c33", True, True),
        (780, "903c33", True, False),
        (850, "903c33", True, True),
        (850, "903c40", False, True),
    ],
)
def test_an_echo_of_our_own_note_is_not_a_command(time_ms, data, same_device, obeyed):
    assert obeys(Rig(HELD, "disklavier").until(time_ms), data, same_device) == obeyed


def test_each_stroke_has_one_echo_and_the_persons_own_gets_through():
    rig = Rig(piece(note(0, 60, 50), note(150, 60, 50), note(5000, 62)), "disklavier").until(620)
    assert [obeys(rig, "903c33", True) for _ in range(3)] == [False, False, True]


def test_nothing_is_an_echo_of_the_speaker():
    assert obeys(Rig(HELD).ask(UseOutput("synth")).until(1050), "903e40", False)


@pytest.mark.parametrize("request_", [c.Load(scale()), UseOutput("second"), Quit()])
def test_a_pieces_fade_out_and_bend_are_not_left_for_the_next(request_):
    midi = tuple(Midi(0, bytes.fromhex(data)) for data in ("b00700", "e00070", "c028", "b00a40"))
    rig = Rig(scale(midi=midi)).until(300)
    before = len(rig.sent["first"])
    rig.ask(request_)
    if request_ == Quit():
        rig.scheduler.inbox.put([request_])
        rig.scheduler.run()
    assert {data.hex() for _, data in rig.sent["first"][before:][6:]} == {"b00764", "c000", "e00040"}
