"""The real server, on loopback, with plain HTTP and WebSocket clients."""

import gzip
import http.client
import json
import subprocess
import sys
import time
from contextlib import contextmanager
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from rules.errors import SettingsError
from rules.loading import load_piece
from sequencer import commands as c
from sequencer.errors import OutputError
from tests.live import PATIENCE_S, ROOT, all_gone, eventually, family
from tui.web.address import parse_address
from tui.web.qr import qr_lines
from tui.web.stand import MusicStand


def get(link, path=None, **headers):
    parts = urlsplit(link)
    connection = http.client.HTTPConnection(parts.hostname, parts.port, timeout=PATIENCE_S)
    connection.request("GET", path or parts.path, headers=headers)
    response = connection.getresponse()
    body = response.read()
    return response.status, gzip.decompress(body) if response.getheader("Content-Encoding") else body


@contextmanager
def page(link, **options):
    with connect(f"ws{link[4:]}socket", proxy=None, **options) as socket:
        state = {}

        def until(condition):
            deadline_s = time.monotonic() + PATIENCE_S
            while not (state and condition(state)):
                state.update(json.loads(socket.recv(deadline_s - time.monotonic())))
            return state

        yield SimpleNamespace(send=lambda *move: socket.send(json.dumps(move)), until=until, socket=socket)


def test_nothing_is_served_without_the_token(stand):
    token = urlsplit(stand.link).path.strip("/")
    assert stand.link.startswith("http://127.0.0.1:") and stand.is_local and len(token) >= 22
    assert get(stand.link)[0] == 200
    names = ("", "stand.js", "expression", "lines/1/8000/0", "class.svg", "socket")
    for path in (f"{start}/{name}" for start in ("", "/", f"/{token[:-1]}", f"/{token}x") for name in names):
        status, body = get(stand.link, path)
        assert status == 403 and b"not valid" in body
    with pytest.raises(InvalidStatus), page(stand.link.replace(token, "x" * 22)):
        pass


def test_only_the_pages_own_files_have_names(stand):
    for name in (
        "../stand.py",
        "%2e%2e/stand.py",
        "lesson.html",
        "/stand.js",
        "lines/999/8000/0",
        "lines/1/7/0",
    ):
        assert get(stand.link + name)[0] == 404
    assert get(stand.link[:-1])[0] == 302


def test_another_name_or_origin_is_refused(stand):
    port = urlsplit(stand.link).port
    assert get(stand.link, Host=f"localhost:{port}")[0] == 200
    assert get(stand.link, Host=f"other.invalid:{port}")[0] == 403
    for origin in ("null", "http://other.invalid", "http://127.0.0.1:1"):
        with pytest.raises(InvalidStatus), page(stand.link, origin=origin):
            pass


def test_pages_and_the_terminal_stay_in_step_and_a_take_records_it(session, stand, tmp_path):
    session.record(tmp_path / "page.take")
    with page(stand.link) as first, page(stand.link) as second, page(stand.view_link) as pupil:
        first.until(lambda state: "positions" in state)
        first.send("play")
        first.send("pad", 0.5, -0.25)
        second.until(lambda state: state.get("point") == [0.5, -0.25])
        session.send(c.Set({"level": -7.0}), c.Rehearse({"loop": (2, 3)}))
        second.until(lambda state: state["positions"][1] == -7)
        seen = pupil.until(lambda state: state.get("loop") == [2, 3] and state["place"]["state"] == "playing")
    assert urlsplit(stand.link).path.strip("/") not in json.dumps(seen)
    session.stop_recording()
    assert "pad 0.5,-0.25" in (tmp_path / "page.take").read_text()


def test_the_class_cannot_move_anything(session, stand):
    with page(stand.view_link) as pupil, pytest.raises(ConnectionClosed, match="for viewing"):
        pupil.send("play")
        pupil.until(lambda state: False)
    assert session.sync().state != "playing"
    assert get(stand.view_link + "class.svg") == get(stand.link + "class.svg")


@pytest.mark.parametrize(("message", "count", "why"), [("x" * 300, 1, "1009"), ("[]", 5000, "Too many")])
def test_a_long_message_or_a_flood_ends_only_that_page(stand, message, count, why):
    with page(stand.link) as other:
        with page(stand.link) as noisy, pytest.raises(ConnectionClosed, match=why):
            for _ in range(count):
                noisy.socket.send(message)
            noisy.until(lambda state: False)
        other.send("pad", 0.125, 0)
        other.until(lambda state: state.get("point") == [0.125, 0])


def test_a_score_that_cannot_be_engraved_becomes_a_piano_roll(session, stand, tmp_path):
    (tmp_path / "odd.mus").write_text('mono-track (n ("C4" 10/97)) (n ("D4" 87/97))')
    session.load(load_piece(tmp_path / "odd.mus"))
    with page(stand.view_link) as pupil:
        state = pupil.until(lambda state: "no ordinary notation" in state.get("remark", ""))
    part = json.loads(get(f"{stand.view_link}lines/{state['edition']}/8000/0")[1])
    assert 'class="roll"' in part["lines"][0]["svg"] and not part["more"]


def test_a_port_in_use_is_named(session, stand):
    port = urlsplit(stand.link).port
    with pytest.raises(OutputError, match=f"port {port}: .*choose another port"):
        MusicStand(session, str(port))


@pytest.mark.parametrize("text", ["", "web", "70000", "-1", "80.5", "localhost:", "http://localhost:80"])
def test_a_bad_address_is_refused(text):
    with pytest.raises(SettingsError, match="--web"):
        parse_address(text)


def test_a_link_for_phones_names_the_likeliest_network(monkeypatch):
    found = [SimpleNamespace(ip=ip, is_IPv4=True) for ip in ("127.0.0.1", "172.17.0.1", "192.168.1.9")]
    monkeypatch.setattr("ifaddr.get_adapters", lambda: [SimpleNamespace(ips=found)])
    address = parse_address("0.0.0.0:8000")
    assert address.link("t") == "http://192.168.1.9:8000/t/" and not address.is_local
    assert parse_address(" [::1]:80 ").link("t") == "http://[::1]:80/t/"


def test_the_code_has_its_margin_and_corner_and_fits_a_small_terminal():
    lines = qr_lines("http://192.168.100.100:65535/" + "x" * 22 + "/")
    assert len(lines) <= 20 and not lines[0].strip()
    assert [line[:10] for line in lines[1:3]] == ["  █▀▀▀▀▀█ ", "  █ ███ █ "]


def test_the_command_prints_its_links_and_leaves_no_process_when_killed(launch):
    process = launch("play", "minuet", "--no-tui", "--out", "none", "--web", "0", stdout=subprocess.PIPE)
    link, view_link = (process.stdout.readline().split()[-1] for _ in range(2))
    with page(view_link) as pupil:
        edition = pupil.until(lambda state: "Minuet" in state.get("piece", {}).get("title", ""))["edition"]
    assert get(f"{link}lines/{edition}/8000/0")[0] == 200
    processes = family(process)
    process.kill()
    eventually(lambda: all_gone(processes))


def test_nothing_of_the_web_is_loaded_unless_it_is_asked_for():
    script = (
        "import sys, tui.commands.play, tui.commands.render, tui.running.headless, tui.screen.launch;"
        "print([m for m in sys.modules if m.startswith(('tui.web', 'verovio', 'websockets', 'segno'))])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True) == "[]\n"
