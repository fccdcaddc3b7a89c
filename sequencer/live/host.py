"""Where the scheduler runs: on a thread here, or in a child, away from an interface's hold on the GIL."""

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Protocol

from sequencer.commands import Load
from sequencer.instruments.instrument import Instrument
from sequencer.live.reports import Quit, Report, Request
from sequencer.live.scheduler import Scheduler
from sequencer.live.windows import leave_console

Receiver = Callable[[Report | None], None]  # None says that the scheduler has ended
_EXIT_S = 2.0


class Host(Protocol):
    def send(self, requests: Sequence[Request]) -> None:
        """One thread at a time."""

    def join(self) -> None:
        """Wait for the end, after Quit."""


class ThreadHost:
    def __init__(self, instrument: Instrument, receive: Receiver) -> None:
        reports: SimpleQueue[Report | None] = SimpleQueue()
        self._scheduler = Scheduler(instrument, reports.put)
        _start("scheduler", lambda: _run(self._scheduler, reports))
        self._receiver = _start("reports", lambda: _deliver(reports.get, receive))

    def send(self, requests: Sequence[Request]) -> None:
        self._scheduler.inbox.put(requests)

    def join(self) -> None:
        self._receiver.join(_EXIT_S)


class ProcessHost:
    """`when_orphaned` is called in the child, after the silence, if this process is killed."""

    def __init__(
        self, instrument: Instrument, receive: Receiver, when_orphaned: Callable[[], None] | None = None
    ) -> None:
        context = multiprocessing.get_context("spawn")
        requests, self._requests = context.Pipe(duplex=False)
        self._reports, reports = context.Pipe(duplex=False)
        self._process = context.Process(
            target=_serve, args=(instrument, requests, reports, when_orphaned), name="engine"
        )
        self._process.start()
        requests.close()
        reports.close()
        self._receiver = _start("reports", lambda: _deliver(self._next_report, receive))

    def send(self, requests: Sequence[Request]) -> None:
        with suppress(OSError):  # the receiver tells of its death
            self._requests.send(requests)

    def join(self) -> None:
        self._requests.close()
        self._process.join(_EXIT_S)
        if self._process.is_alive():
            self._process.kill()
            self._process.join()
        self._receiver.join(_EXIT_S)
        self._reports.close()

    def _next_report(self) -> Report | None:
        try:
            report: Report = self._reports.recv()
        except (EOFError, OSError):
            return None
        return report


def _start(name: str, work: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=work, name=name, daemon=True)
    thread.start()
    return thread


def _run(scheduler: Scheduler, reports: SimpleQueue[Report | None]) -> None:
    try:
        scheduler.run()
    finally:
        reports.put(None)


def _deliver(source: Callable[[], Report | None], receive: Receiver) -> None:
    while report := source():
        receive(report)
    receive(None)


def _serve(
    instrument: Instrument,
    requests: Connection,
    reports: Connection,
    when_orphaned: Callable[[], None] | None,
) -> None:
    if hasattr(os, "setsid"):
        os.setsid()  # so that what stops or kills the terminal's job leaves us to silence the port
    leave_console()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # JACK's noise; our own faults travel in reports
    outbox: SimpleQueue[Report | None] = SimpleQueue()
    scheduler = Scheduler(instrument, outbox.put)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: scheduler.inbox.put([Quit()]))
    gc.disable()  # playing makes no cycles; a change of piece is the time to collect
    orphaned = threading.Event()

    def listen() -> None:
        try:
            while True:
                batch = requests.recv()
                if any(isinstance(request, Load) for request in batch):
                    gc.collect()
                scheduler.inbox.put(batch)
                if batch and isinstance(batch[-1], Quit):
                    return
        except (EOFError, OSError):
            orphaned.set()
        finally:
            scheduler.inbox.put([Quit()])

    _start("requests", listen)
    _start("scheduler", lambda: _run(scheduler, outbox))
    # A parent that is stopped blocks only this thread.
    while report := outbox.get():
        with suppress(OSError):
            reports.send(report)
    if when_orphaned and orphaned.is_set():
        when_orphaned()
