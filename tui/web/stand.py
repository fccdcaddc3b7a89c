"""The music stand as its owner sees it. The server has a process of its own, and two threads here pass it
the engine's news and take back its commands."""

import pickle
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace

from sequencer.errors import OutputError
from sequencer.live.session import Session
from sequencer.outputs.output import SYNTH
from sequencer.synth.speaker import Speaker
from tui.web.address import parse_address
from tui.web.child import Child
from tui.web.news import Setup
from tui.web.qr import qr_lines

_POLL_S = 0.1
_EXIT_S = 1.0
_BLACK_ON_WHITE = "\x1b[38;5;16;48;5;231m{}\x1b[0m"


class MusicStand:
    """Serves from now until it is closed. Raises SettingsError or OutputError."""

    def __init__(self, session: Session, address: str) -> None:
        """`address` is PORT or HOST:PORT."""
        wanted = parse_address(address)
        self._session, self._closed = session, False
        self._server = Child("tui.web.server.main")
        try:
            self._server.send(wanted)
            answer = self._server.receive()
        except EOFError:
            answer = "its process did not start"
        if isinstance(answer, str):
            self._server.close()
            raise OutputError(f"cannot serve the music stand on {wanted.host}, port {wanted.port}: {answer}")
        bound = replace(wanted, port=answer)
        self.link, self.view_link = bound.link(bound.control_token), bound.link(bound.view_token)
        self.is_local = bound.is_local
        threading.Thread(target=self._tell, name="web news", daemon=True).start()
        threading.Thread(target=self._obey, name="web moves", daemon=True).start()

    def announcement(self) -> str:
        """Both links, and on a terminal the first one's code."""
        lines = [f"Music stand: {self.link}", f"View only:   {self.view_link}"]
        if sys.stdout.isatty():
            lines += map(_BLACK_ON_WHITE.format, qr_lines(self.link))
        if self.is_local:
            lines.append("Only this computer can open these. For a phone, use --web 0.0.0.0:PORT.")
        return "\n".join(lines)

    def close(self) -> None:
        self._closed = True
        self._server.close(_EXIT_S)

    def _tell(self) -> None:
        session = self._session
        piece = setup = report = None

        def has_news() -> bool:
            return session.report is not report

        with suppress(EOFError):
            while not self._closed:
                if not session.wait_for(has_news, _POLL_S):
                    time.sleep(_POLL_S * bool(session.death))  # a dead engine is not waited for
                    continue
                report = session.report
                if session.piece is not piece:
                    piece = session.piece
                    self._server.send(pickle.dumps(piece))
                late_ms = Speaker.latency_ms if report.output == SYNTH else 0.0
                if (latest := Setup(session.pad, session.styling, session.instrument, late_ms)) != setup:
                    self._server.send(setup := latest)
                self._server.send(report.snapshot)

    def _obey(self) -> None:
        with suppress(EOFError):
            while True:
                self._session.send(*self._server.receive())
        if not self._closed:
            self._session.notices.append("The music stand has stopped")
