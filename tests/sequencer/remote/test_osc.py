import random
import shutil
import socket
import struct
import subprocess
from contextlib import closing

import pytest
from pytest import approx
from pythonosc.osc_message_builder import build_msg

from rules.palettes.simple import SIMPLE
from sequencer import OutputError
from sequencer import commands as c
from sequencer.instruments.instrument_file import load_instrument
from sequencer.live.session import Session
from sequencer.remote.osc import OscServer
from sequencer.remote.osc_addresses import addresses_for, commands_for
from sequencer.remote.osc_packets import fits, messages_in
from tests.live import eventually
from tests.making import Run, scale
from tests.sequencer.guard.bends import Listener, sung, triad


def packet(address, *values):
    return build_msg(f"/agogic/{address}", list(values)).dgram


def bundle(*packets):
    return b"#bundle\0" + bytes(8) + b"".join(struct.pack(">i", len(each)) + each for each in packets)


AT_FIRST = Run(scale(), play=False).snapshot


def commands(data, snapshot=AT_FIRST):
    return [
        command
        for pattern, numbers in messages_in(data)
        for address in addresses_for(pattern)
        for command in commands_for(address, numbers, snapshot)
    ]


@pytest.mark.parametrize(
    ("data", "command"),
    [
        (packet("pad", 0.5, -7), c.MovePad(0.5, -1)),
        (packet("tempo", 1.5), c.Set({"tempo": 1.5})),
        (packet("level", 0), c.Set({"level": 0})),
        (packet("lead", 99.0), c.Set({"lead": 2})),
        (packet("k/punctuation", 2), c.Set({"punctuation.tempo": 2, "punctuation.articulation": 2})),
        (packet("k/punctuation.tempo", 2), c.Set({"punctuation.tempo": 2})),
        (packet("k/punctuation/tempo", 2), c.Set({"punctuation.tempo": 2})),
        (b"/agogic/level\0\0\0,d\0\0" + struct.pack(">d", -2.5), c.Set({"level": -2.5})),
        (b"/agogic/level\0\0\0,Nh\0" + struct.pack(">q", -3), c.Set({"level": -3})),
        (packet("speed", 0.5), c.Rehearse({"speed": 0.5})),
        (packet("speed", 0), c.Rehearse({"speed": 0.1})),
        (packet("t?mp*", 1.5), c.Set({"tempo": 1.5})),
        (build_msg("/*/{play,sing}", []).dgram, c.Play()),
        (packet("tap"), c.Tap()),
        (b"/agogic/tap\0", c.Tap()),
        (packet("tap", 1.0), c.Tap()),
        (packet("tap", 90), c.Tap(90)),
        (packet("play"), c.Play()),
        (packet("pause", True), c.Pause()),
        (bundle(bundle(packet("seek", 9.0))), c.GoTo(9)),
    ],
)
def test_each_address(data, command):
    assert commands(data) == [command]


@pytest.mark.parametrize(
    "data",
    [
        packet("tempo", float("nan")),
        packet("tempo", "notes.txt"),
        packet("tempo"),
        packet("tempo", 1.5)[:-4],
        packet("pad", 1),
        packet("k/nonsense", 1),
        packet("open", 1),
        packet("{tempo", 1),
        build_msg("/tempo", [1]).dgram,
        packet("*?" * 28 + "x", 1),
        packet("play", 0),
        b"#bundle\0" + bytes(8) + struct.pack(">i", -4),
        b"",
    ],
)
def test_what_makes_no_sense_is_dropped(data):
    assert commands(data) == []


@pytest.mark.parametrize(
    ("pattern", "fitting"),
    [
        ("/a/*", "arch-4 arch-5 arch-6 lead level"),
        ("/*", ""),
        ("/?/le*l", "level"),
        ("/a/arch-[45]", "arch-4 arch-5"),
        ("/a/arch?[!4-5]", "arch-6"),
        ("/a/{lead,lev,level}", "lead level"),
        ("/a/le{,ve}?", "level"),
        ("/a/lead?", ""),
    ],
)
def test_address_patterns(pattern, fitting):
    names = ["arch-4", "arch-5", "arch-6", "lead", "level", "lead/deeper"]
    assert [name for name in names if fits(pattern, f"/a/{name}")] == fitting.split()


def test_a_pattern_reaches_every_address_that_it_fits():
    assert commands(packet("{level,melody}", 3)) == [c.Set({"melody": 3}), c.Set({"level": 3})]


@pytest.mark.parametrize("slider", SIMPLE, ids=lambda slider: slider.name)
def test_each_of_the_first_screens_sliders_has_an_address(slider):
    run = Run(scale(), play=False)
    run.at(1, *commands(packet(slider.name, 0.5), run.snapshot))
    assert slider.position(run.snapshot.values) == approx(0.5, abs=0.002)


def test_swing_and_intonation_are_heard():
    eighths = Run(scale(4, 250, 200), *commands(packet("k/swing", 1))).finish().onsets
    assert eighths[1] - eighths[0] > 1.3 * (eighths[2] - eighths[1])
    chord = Listener(Run(sung(*triad()), *commands(packet("k/harmonic-intonation", 1))).finish().messages)
    assert {each.pitch: each.cents for each in chord.notes}[64] == approx(-14, abs=0.1)


def test_deadpan_is_a_switch_with_a_number_and_a_toggle_with_none():
    run, heard = Run(scale(), c.Set({"level": 3}), play=False), []
    for step, numbers in enumerate(([1], [1], [0], [0], [], [])):
        run.at(step + 1, *commands(packet("deadpan", *numbers)))
        heard.append(run.snapshot.values["level"])
    assert heard == [0, 0, 3, 3, 0, 3]


def test_mangled_packets_never_raise_or_upset_the_engine():
    rng, run, obeyed = random.Random(1), Run(scale()), 0
    for step in range(3000):
        data = bytearray(bundle(packet("pad", 0.5, 1), packet("seek", 2.0), packet("tempo", 2.0)))
        for _ in range(rng.randint(1, 4)):
            data[rng.randrange(len(data))] = rng.randrange(256)
        found = commands(bytes(data[: rng.randint(0, 2 * len(data))]))
        obeyed += len(found)
        run.at(step, *found)
    assert obeyed > 1000
    assert run.finish().snapshot.state == "ended"


@pytest.fixture
def listening(fifo):
    with closing(Session(load_instrument("generic"))) as session, closing(OscServer(session, 0)) as server:
        session.use_output(fifo.out)
        session.load(scale(16, step_ms=250, length_ms=100))
        yield session, server


def test_a_flood_loses_no_note_and_the_next_move_is_heard(listening, fifo):
    session, server = listening
    session.send(c.Set({"tempo": 4}), c.Play())
    with socket.socket(type=socket.SOCK_DGRAM) as client:
        client.connect(("127.0.0.1", server.port))
        for n in range(20_000):
            client.send(packet("level", -3) if n % 2 else random.Random(n).randbytes(n % 300))
        eventually(lambda: client.send(packet("melody", 3)) and session.snapshot.values["melody"] == 3)
    eventually(session.is_over)
    assert [message.note for message in fifo.read().struck] == list(range(40, 56))


def test_it_listens_on_loopback_and_a_busy_port_is_named(listening):
    session, server = listening
    assert server._socket.getsockname()[0] == "127.0.0.1"
    with pytest.raises(OutputError, match=f"port {server.port}"):
        OscServer(session, server.port)


@pytest.mark.skipif(not shutil.which("pd"), reason="needs Pure Data (Debian's puredata-core)")
def test_pure_data_conducts(listening, fifo, tmp_path):
    session, server = listening
    sent = {"pad": "1 1", "level": "-12", "seek": "2", "play": "1"}
    moves = " \\, ".join(f"set agogic {address} \\, {values}" for address, values in sent.items())
    boxes = [
        "obj 0 0 loadbang",
        f"msg 0 0 connect 127.0.0.1 {server.port}",
        "obj 0 0 delay 100",
        f"msg 0 0 {moves}",
    ]
    boxes += ["obj 0 0 oscformat", "obj 0 0 netsend -u -b"]
    boxes += [f"connect {a} 0 {b} 0" for a, b in ((0, 1), (1, 5), (0, 2), (2, 3), (3, 4), (4, 5))]
    (tmp_path / "conduct.pd").write_text("#N canvas 0 0 99 99;\n" + "".join(f"#X {box};\n" for box in boxes))
    with subprocess.Popen(["pd", "-nogui", "-nosound", "-nomidi", "-noprefs", tmp_path / "conduct.pd"]) as pd:
        try:
            first = eventually(lambda: fifo.read().struck)[0]
        finally:
            pd.kill()
    assert (first.note, first.velocity, session.sync().pad) == (48, 32, (1, 1))
