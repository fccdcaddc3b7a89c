import sys

import pytest
from textual import events
from textual.app import App

from tui.cli import build_parser
from tui.running.live_run import LiveRun
from tui.screen.app import AgogicApp
from tui.screen.driver import driver_class

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has another driver")


def fed(text, take_at_once=lambda key: False):
    """The messages that a terminal's input gives the app, and what is written back."""
    from textual.drivers import linux_driver

    messages, written = [], []
    driver = object.__new__(driver_class(linux_driver.LinuxDriver, take_at_once))
    vars(driver).update(_app=App(), _mouse=True, cursor_origin=None, _down_buttons=[], _file=None)
    driver.send_message, driver.write, driver.flush = messages.append, written.append, lambda: None
    for message in linux_driver.XTermParser().feed(text):
        driver.process_message(message)
    return messages, "".join(written)


@pytest.mark.parametrize(
    ("pixels", "click", "last_mode"), [("0;0", "11;6", "1006h"), ("480;800", "101;101", "1016h")]
)
def test_a_click_is_in_cells_where_the_terminal_knows_no_pixels(pixels, click, last_mode):
    messages, written = fed(f"\x1b[?2048;2$y\x1b[48;24;80;{pixels}t\x1b[<0;{click}M")
    assert isinstance(messages[-1], events.MouseDown)
    assert (messages[-1].x, messages[-1].y) == (10, 5)
    assert written.endswith(last_mode)


def test_a_key_that_is_taken_at_once_does_not_reach_the_app():
    messages, _ = fed("atb", lambda key: key.key == "t")
    assert [message.key for message in messages] == ["a", "b"]


def test_a_key_that_comes_before_the_first_screen_does_no_harm():
    live_run = LiveRun(build_parser("play").parse_args(["play", "example", "--out", "none"]))
    try:
        live_run.prepare(touring=False)
        messages, _ = fed("\tt", AgogicApp(live_run)._take_at_once)
    finally:
        live_run.close()
    assert [message.key for message in messages] == ["tab", "t"]
