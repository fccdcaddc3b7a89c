"""Listening for Open Sound Control over UDP."""

import math
import select
import socket
import threading
import time
from collections.abc import Iterator

from sequencer.commands import Command
from sequencer.errors import OutputError
from sequencer.live.session import Session
from sequencer.remote.osc_addresses import TRANSPORT, addresses_for, commands_for
from sequencer.remote.osc_packets import messages_in

LOOPBACK = "127.0.0.1"
_MAX_PACKET = 4096
_BATCH_S = 0.001  # of reading before a rest; a flood overflows the socket's buffer, not the music
_REST_S = 0.002
_TRANSPORT_S = 0.05  # the least time between plays, pauses and seeks, each of which sends MIDI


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
        transport: dict[str, list[Command]] = {}
        moved_s = served_s = -math.inf
        while not self._closed:
            select.select([self._socket], [], [], _REST_S if transport else 0.1)
            busy = time.perf_counter() - served_s < _REST_S
            latest: dict[str, list[Command]] = {}  # of each address, in the order of their last arrival
            for address, commands in self._batch(busy):
                waiting = transport if address in TRANSPORT else latest
                waiting.pop(address, None)
                waiting[address] = commands
            if transport and time.perf_counter() - moved_s > _TRANSPORT_S:
                latest, transport, moved_s = latest | transport, {}, time.perf_counter()
            if latest:
                self._session.send(*(command for commands in latest.values() for command in commands))
            if busy:
                time.sleep(_REST_S)
            served_s = time.perf_counter()

    def _batch(self, busy: bool) -> Iterator[tuple[str, list[Command]]]:
        """A packet that comes alone is passed on with no look for another, since it may be a tap."""
        end_s = time.perf_counter() + _BATCH_S * busy
        while True:
            try:
                packet = self._socket.recv(_MAX_PACKET)
            except OSError:
                return
            for pattern, numbers in messages_in(packet):
                for address in addresses_for(pattern):
                    if commands := commands_for(address, numbers, self._session.snapshot):
                        yield address, commands
            if time.perf_counter() >= end_s:
                return
