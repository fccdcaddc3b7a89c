"""A person's commands, fitted to the piece, and with the seeks that take them back to where they began."""

import math
from collections.abc import Iterable

from rules.errors import SettingsError
from sequencer import commands as c
from sequencer.commands import Command
from sequencer.engine.core import Core
from sequencer.events import UNDER_WAY
from sequencer.following.part import notes_named


class Requests:
    def __init__(self, core: Core) -> None:
        self._core = core
        self._began_ms = 0.0

    def fitted(self, command: Command) -> Command:
        """Raises SettingsError for what the piece has no place for, which must not reach a take."""
        core = self._core
        match command:
            case c.PlayOrPause():
                return c.Pause() if core.transport.state in UNDER_WAY else c.Play()
            case c.GoTo(bar):
                core.written.require(bar)
            case c.Seek(position_ms) if math.isnan(position_ms):
                raise SettingsError("the position is not a number")
            case c.Accompany() if command.part is not None:
                notes_named(command.part, core.transport.timeline.piece)
            case c.SoloNote() if not core.accompanist:
                raise SettingsError("no part is being accompanied")
            case c.Rehearse(changes):
                beat = {"beat_q": core.rehearsal.beat_q} if "bpm" in changes else {}
                return c.Rehearse(core.written.resolved({**beat, **changes}, self._began_ms))
        return command

    def with_seeks(self, command: Command) -> Iterable[Command]:
        """Stop, and play after the end, go back to where playing began. A second stop goes to the start."""
        core, transport = self._core, self._core.transport
        if isinstance(command, c.Load) or (isinstance(command, c.Stop) and transport.state == "stopped"):
            self._began_ms = 0.0
        elif isinstance(command, c.Seek | c.GoTo):
            self._began_ms = core.position_ms(command)
            if (passage_ms := transport.passage_ms) and not passage_ms[0] <= self._began_ms < passage_ms[1]:
                return c.Rehearse({"bars": None}), command
        elif self._began_ms and isinstance(command, c.Stop):
            return command, c.Seek(self._began_ms)
        elif 0 < self._began_ms < transport.timeline.length_ms and transport.state == "ended":
            return (c.Seek(self._began_ms), command) if core.starts(command) else (command,)
        return (command,)
