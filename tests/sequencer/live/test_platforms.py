"""What is asked of Windows and macOS, against stand-ins that behave as their documentation says."""

import ctypes
import multiprocessing
import sys
from queue import Empty
from types import SimpleNamespace

import pytest

from sequencer.instruments.instrument_file import load_instrument
from sequencer.live import clock, host
from sequencer.live.reports import Quit


class Windows11:
    """A process with no window to be seen."""

    def __init__(self):
        self.period_ms, self.ignores_period, self.has_console = 15.6, True, True
        self.winmm = self.kernel32 = self

    def timeBeginPeriod(self, period_ms):
        self.period_ms = period_ms

    def SetProcessInformation(self, process, kind, state, size):
        version, controlled, turned_on = state
        if (process.value, kind, version, size) == (ctypes.c_void_p(-1).value, 4, 1, 12) and controlled & 4:
            self.ignores_period = bool(turned_on & 4)

    def FreeConsole(self):
        self.has_console = False


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr("sequencer.live.windows.sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(ctypes, "windll", Windows11(), raising=False)
    return ctypes.windll


def test_windows_ticks_each_millisecond_even_for_a_covered_window(windows):
    clock.RealClock()
    assert (windows.period_ms, windows.ignores_period) == (1, False)


def test_the_engines_process_leaves_the_console_whose_closing_would_end_it(windows, monkeypatch):
    # All else that it does to its process would be done to the tests'.
    monkeypatch.setattr(host, "os", SimpleNamespace(dup2=max, open=lambda *_: 0, devnull="", O_WRONLY=0))
    monkeypatch.setattr(host, "signal", SimpleNamespace())
    monkeypatch.setattr(host, "gc", SimpleNamespace(disable=bool))
    parent, child = multiprocessing.Pipe()
    parent.send([Quit()])
    host._serve(load_instrument("generic"), child, SimpleNamespace(send=bool), None)
    assert not windows.has_console


class MacOS:
    """Each sleep ends a quarter late, but by 5 ms at most. It stands in for `time` and for an empty inbox."""

    now_s = 0.0

    def perf_counter(self):
        return self.now_s

    def sleep(self, duration_s):
        self.now_s += duration_s + min(duration_s / 4, 0.005)

    def get(self, _block, timeout_s):
        self.sleep(timeout_s)
        raise Empty


@pytest.mark.parametrize("duration_ms", [1, 12, 20, 250])
def test_a_sleep_on_macos_ends_on_time(monkeypatch, duration_ms):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(clock, "time", system := MacOS())
    real = clock.RealClock()
    real.wait(system, duration_ms)
    assert 0 <= real.now_ms() - duration_ms < 0.15
    real.sleep_until(2 * duration_ms)
    assert 0 <= real.now_ms() - 2 * duration_ms < 0.15
