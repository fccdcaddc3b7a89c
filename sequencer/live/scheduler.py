"""The thread that gives the engine real time: sleep until just before a deadline, then spin."""

import math
import traceback
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import SimpleQueue

from pdmfile.piece import Piece
from sequencer import commands as c
from sequencer.engine.engine import Engine
from sequencer.errors import OutputError
from sequencer.events import UNDER_WAY
from sequencer.instruments.instrument import Instrument
from sequencer.live.clock import SPIN_MS, Clock, RealClock
from sequencer.live.connection import ACTIVE_SENSING, SENSING_MS, Connection
from sequencer.live.reports import Heard, Quit, Report, Request, UseOutput
from sequencer.outputs.output import Output, Piano, Silent, is_port, open_output
from sequencer.outputs.port import Port
from sequencer.synth.banks import Bank

STALL_MS = 100.0  # later than this, the lost time is skipped rather than caught up
_REPORT_MS = 33.0
_ANSWER_MS = 8.0  # the least time between reports, when a request has changed something
_CHECK_MS = 250.0
_REST_MS = 1.0  # after a send, the processor is left to whatever receives it
_SLACK_MS = 3.0  # chores wait for this much room before the next deadline,
_OVERDUE_MS = 100.0  # but no longer than this


class Scheduler:
    """Any thread may put requests in `inbox`. All else belongs to the thread in `run`."""

    def __init__(
        self,
        instrument: Instrument,
        post: Callable[[Report], None],
        clock: Clock | None = None,
        opener: Callable[[str, bool, Bank | None], Output] = open_output,
    ) -> None:
        self.inbox: SimpleQueue[Sequence[Request]] = SimpleQueue()
        self._engine = Engine(Piece(), instrument)
        self._post, self._clock, self._opener = post, clock or RealClock(), opener
        self._connection = Connection(Silent())
        self._origin_ms = self._clock.now_ms()
        self._lateness_ms: deque[float] = deque(maxlen=200)
        self._reported_ms = self._checked_ms = -math.inf
        self._done = 0
        self._changed = False
        self._answered = False  # whether the last report told of a change too
        self._refusal: str | None = None
        self._notices: list[str] = []
        self._resume = False  # once the output is back

    def run(self) -> None:
        """Play until asked to quit. Whatever ends it, the output is left silent."""
        crash = None
        try:
            while self.turn():
                pass
        except Exception:
            crash = traceback.format_exc()
        finally:
            self._connection.leave(self._now_ms())
            self._connection.output.close()
        self._report(self._now_ms(), crash)

    def turn(self) -> bool:
        """Wait for the next thing to do, and do it. Returns False after Quit."""
        due_ms, chore_ms = self._engine.next_ms, self._chore_ms()
        if 0 <= (rested_ms := self._connection.sent_ms + _REST_MS) - chore_ms < _OVERDUE_MS:
            chore_ms = rested_ms
        if due_ms - max(chore_ms, self._now_ms()) < SPIN_MS + _SLACK_MS:
            chore_ms += _OVERDUE_MS
        requests = self._clock.wait(self.inbox, min(due_ms - SPIN_MS, chore_ms) - self._now_ms())
        now_ms = self._now_ms()
        if now_ms - due_ms > STALL_MS:
            self._origin_ms += now_ms - due_ms
            now_ms = due_ms
        if requests is not None:
            self._done, self._changed = self._done + 1, True
            self._obey(requests, now_ms)
        elif now_ms >= chore_ms:
            self._do_chores(now_ms)
        elif now_ms >= due_ms - SPIN_MS:
            self._play(due_ms)
        if self._connection.fault and self._engine.state in UNDER_WAY:
            self._step(now_ms, [c.Pause()])
            self._resume = self._changed = True
        return not (requests and isinstance(requests[-1], Quit))

    def _now_ms(self) -> float:
        return self._clock.now_ms() - self._origin_ms

    def _play(self, due_ms: float) -> None:
        """The engine runs first, so that the time it takes is not added to the note's."""
        if messages := [message.data for message in self._engine.step(due_ms)]:
            # A release is not worth a spin, unless sleeping through it could make the next message late.
            relaxed = self._engine.next_ms - due_ms > _SLACK_MS and all(m[0] >> 4 == 8 for m in messages)
            (self._clock.sleep_until if relaxed else self._clock.spin_until)(self._origin_ms + due_ms)
            self._lateness_ms.append(self._now_ms() - due_ms)
            self._connection.send(messages, due_ms)
        self._changed |= self._engine.state not in UNDER_WAY

    def _step(self, now_ms: float, commands: Sequence[c.Command]) -> None:
        # On whole microseconds, and after all that has been played, so that a take replays it exactly.
        time_ms = (math.floor(max(now_ms, self._engine.now_ms) * 1000 + 0.5) + 1) / 1000
        if messages := self._engine.step(time_ms, commands):
            self._connection.send([message.data for message in messages], now_ms)

    def _obey(self, requests: Sequence[Request], now_ms: float) -> None:
        commands: list[c.Command] = []
        for request in requests:
            if isinstance(request, Heard):
                if not self._connection.is_echo(request, now_ms, self._engine.instrument):
                    commands += self._allowed(request.command)
            elif isinstance(request, UseOutput):
                self._use_output(request)
                now_ms = self._now_ms()
            else:
                if isinstance(request, c.Load):
                    self._step(now_ms, [*commands, c.Stop()])
                    commands = []
                    self._connection.leave(now_ms)
                commands += self._allowed(c.Pause() if isinstance(request, Quit) else request)
        self._step(now_ms, commands)

    def _allowed(self, command: c.Command) -> list[c.Command]:
        """While the output is away, play and pause only say whether to go on when it is back."""
        if isinstance(command, c.Pause | c.Stop | c.Panic | c.Load):
            self._resume = False
        elif self._connection.fault and isinstance(command, c.Play | c.PlayOrPause | c.Tap):
            self._resume = not (self._resume and isinstance(command, c.PlayOrPause))
            return []
        elif self._connection.fault and isinstance(command, c.SoloNote) and command.velocity:
            return []
        return [command]

    def _use_output(self, request: UseOutput) -> None:
        resume = self._resume or self._engine.state in UNDER_WAY
        if self._engine.state in UNDER_WAY:
            self._step(self._now_ms(), [c.Pause()])
        self._connection.leave(self._now_ms())
        if isinstance(self._connection.output, Port) and is_port(request.name):
            self._connection.output.release_for(request.name)
        try:
            output, self._refusal = self._opener(request.name, request.append, request.bank), None
        except OutputError as fault:
            self._refusal = str(fault)
        else:
            with suppress(OutputError):
                self._connection.output.close()
            self._connection = Connection(output)
        self._resume = resume
        self._check(self._now_ms())

    def _check(self, now_ms: float) -> None:
        fault, self._checked_ms = self._connection.fault, now_ms
        self._connection.check(now_ms)
        if isinstance(self._connection.output, Piano):
            self._notices += self._connection.output.take_notices()
        self._changed |= fault != self._connection.fault or bool(self._notices)
        if self._resume and not self._connection.fault:
            self._resume = False
            self._step(self._now_ms(), [c.Play(at_once=True)])

    def _report_ms(self) -> float:
        """A stream of moves during play is answered at the usual pace: each report wakes three threads."""
        under_way = self._engine.state in UNDER_WAY
        if self._changed and not (under_way and self._answered):
            return self._reported_ms + _ANSWER_MS
        return self._reported_ms + _REPORT_MS if under_way else math.inf

    def _sensing_ms(self) -> float:
        sensing = self._engine.instrument.active_sensing and not self._connection.fault
        return self._connection.sent_ms + SENSING_MS if sensing else math.inf

    def _chore_ms(self) -> float:
        return min(self._report_ms(), self._sensing_ms(), self._checked_ms + _CHECK_MS)

    def _do_chores(self, now_ms: float) -> None:
        if now_ms >= self._sensing_ms():
            self._connection.send([ACTIVE_SENSING], now_ms)
        if now_ms >= self._checked_ms + _CHECK_MS:
            self._check(now_ms)
        if now_ms >= self._report_ms():
            self._report(now_ms)

    def _report(self, now_ms: float, crash: str | None = None) -> None:
        engine, self._reported_ms = self._engine, now_ms
        self._answered, self._changed = self._changed, False
        played, heard = engine.played, []
        while played and (played[0].heard_ms <= now_ms or engine.state not in UNDER_WAY):
            if not (note := played.popleft()).cancelled:
                heard.append(note)
        journal = list(engine.journal)
        engine.journal.clear()
        notices, self._notices = self._notices, []
        late_ms = sorted(self._lateness_ms) or [0.0]
        self._post(
            Report(
                snapshot=engine.snapshot(max(now_ms, engine.now_ms)),
                done=self._done,
                output=self._connection.output.name,
                refusal=self._refusal,
                fault=self._connection.fault,
                lateness_ms=late_ms[len(late_ms) * 95 // 100],
                heard=heard,
                journal=journal,
                notices=notices,
                crash=crash,
            )
        )
