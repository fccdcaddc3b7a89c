"""Open Sound Control over UDP. A packet carries only numbers, so it can never name a file."""

import math
import re
import select
import socket
import threading
import time
from collections.abc import Iterator

from pythonosc.osc_message import OscMessage, ParseError

from rules.palettes.controls import MAIN_CONTROLS, TARGETS, control_for
from sequencer import commands as c
from sequencer.errors import OutputError
from sequencer.live.session import Session

LOOPBACK = "127.0.0.1"
_PREFIX = "/agogic/"
_NUMBERS_ONLY = re.compile(rb"/agogic/[\x21-\x7e]{1,80}\0{1,4}(,[ifdhTFN]{0,4}\0|\Z)")
_SIZES = dict(zip(b"ifdh", (4, 4, 8, 8), strict=True))
_BUNDLE = b"#bundle\0"
_MAX_PACKET = 4096
_BATCH = 64  # messages read before a rest; a flood overflows the socket's buffer, not the music
_REST_S = 0.002
_TRANSPORT_S = 0.05  # the least time between plays, pauses and seeks, each of which sends MIDI
_MAIN = {control.name for control in MAIN_CONTROLS}
_BUTTONS: dict[str, c.Command] = {"play": c.Play(), "pause": c.Pause(), "stop": c.Stop()}


class OscServer:
    """Any thread may call. Raises OutputError if the port cannot be had."""

    def __init__(self, session: Session, port: int, host: str = LOOPBACK) -> None:
        self._session = session
        self._socket = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.bind((host, port))
        except (OSError, OverflowError, UnicodeError) as fault:
            self._socket.close()
            raise OutputError(f"cannot listen for OSC on {host}, port {port}: {fault}") from None
        self._socket.setblocking(False)
        self.port: int = self._socket.getsockname()[1]
        self._closed = False
        self._thread = threading.Thread(target=self._serve, name="osc", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closed = True
        self._thread.join()
        self._socket.close()

    def _serve(self) -> None:
        transport: dict[str, c.Command] = {}
        moved_s = -math.inf
        while not self._closed:
            select.select([self._socket], [], [], _REST_S if transport else 0.1)
            latest: dict[str, c.Command] = {}  # of each address, in the order of their last arrival
            for address, command in self._batch():
                waiting = transport if address in (*_BUTTONS, "seek") else latest
                waiting.pop(address, None)
                waiting[address] = command
            if transport and time.monotonic() - moved_s > _TRANSPORT_S:
                latest, transport, moved_s = latest | transport, {}, time.monotonic()
            if latest:
                self._session.send(*latest.values())
            time.sleep(_REST_S)

    def _batch(self) -> Iterator[tuple[str, c.Command]]:
        budget = _BATCH
        while budget > 0:
            try:
                packet = self._socket.recv(_MAX_PACKET)
            except OSError:
                return
            budget -= 1 + len(packet) // 64
            yield from commands_in(packet)


def commands_in(packet: bytes) -> Iterator[tuple[str, c.Command]]:
    """The address and command of each message that makes sense. A bundle's time tag is not waited for."""
    if packet.startswith(_BUNDLE):
        at = len(_BUNDLE) + 8
        while (size := int.from_bytes(packet[at : at + 4])) and at + 4 + size <= len(packet):
            yield from commands_in(packet[at + 4 : at + 4 + size])
            at += 4 + size
    elif _is_whole(packet):
        try:
            message = OscMessage(packet)
        except (ParseError, ValueError):
            return
        numbers = [float(value) for value in message.params if value is not None]
        address = message.address.removeprefix(_PREFIX)
        if all(map(math.isfinite, numbers)) and (command := _command(address, numbers)):
            yield address, command


def _is_whole(packet: bytes) -> bool:
    """python-osc reads a missing float as 0, and logs the types that it does not know."""
    match = _NUMBERS_ONLY.match(packet)
    if match is None:
        return False
    size = sum(_SIZES.get(tag, 0) for tag in match[1])
    return len(packet) == 4 * math.ceil(match.end() / 4) + size


def _command(address: str, numbers: list[float]) -> c.Command | None:
    name = address.removeprefix("k/").replace("/", ".")
    match numbers:
        case [x, y] if address == "pad":
            return c.MovePad(min(1.0, max(-1.0, x)), min(1.0, max(-1.0, y)))
        case [bar] if address == "seek":
            return c.GoTo(math.floor(bar))
        case [value] if address in _MAIN or (address.startswith("k/") and name in TARGETS):
            return c.Set(dict.fromkeys(TARGETS[name], control_for(name).clamped(value)))
        case [0]:  # a phone's button, being let go
            return None
        case [] | [_] if address == "tap":
            return c.Tap(min(127, round(numbers[0])) if numbers and numbers[0] > 1 else None)
        case [] | [_]:
            return _BUTTONS.get(address)
    return None
