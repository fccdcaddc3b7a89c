"""The real app and the real engine, driven by Textual's pilot. Waits are on conditions."""

import asyncio
import inspect
import time
from contextlib import asynccontextmanager

import pytest
from textual import events

from sequencer.live.session import Session
from tests.live import PATIENCE_S
from tui import cli, console
from tui.running.live_run import LiveRun
from tui.screen.app import AgogicApp


def pytest_pyfunc_call(pyfuncitem):
    test = pyfuncitem.obj
    if not inspect.iscoroutinefunction(test):
        return None
    asyncio.run(test(**{name: pyfuncitem.funcargs[name] for name in inspect.signature(test).parameters}))
    return True


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app
        self.controller, self.session, self.main = (
            self.app.controller,
            self.app.controller.session,
            self.app.main,
        )

    @property
    def now(self):
        return self.session.snapshot

    @property
    def lines(self):
        return [strip.text.rstrip() for strip in self.app.screen._compositor.render_strips()]

    @property
    def text(self):
        return "\n".join(self.lines)

    async def until(self, condition):
        deadline_s = time.monotonic() + PATIENCE_S
        while not condition():
            if self.app.failure:
                raise self.app.failure
            assert time.monotonic() < deadline_s, f"it never happened:\n{self.text}"
            await asyncio.sleep(0.02)

    async def sees(self, *texts):
        await self.until(lambda: all(text in " ".join(self.text.split()) for text in texts))

    async def press(self, *keys):
        await self.pilot.press(*keys)

    async def answer(self, key, text):
        """Open a dialog, type in it and press enter."""
        await self.press(key)
        await self.fill(text)

    async def fill(self, text):
        await self.until(lambda: hasattr(self.app.screen, "box"))
        await self.press("ctrl+u")
        self.app.post_message(events.Paste(text))
        await self.press("enter")

    async def turn(self, label, *keys, last=False):
        """Go to a line of the open form, and press keys there."""
        await self.until(lambda: hasattr(self.app.screen, "menu") and self.app.screen.menu.lines)
        menu = self.app.screen.menu
        places = [at for at, item in enumerate(menu.items) if item.label.strip() == label]
        menu.move(places[-last] - menu.cursor)
        await self.press(*keys)

    async def settle(self, *keys):
        """Press keys, and give the engine's state once it has obeyed them."""
        await self.press(*keys)
        await self.until(lambda: not self.controller.jobs.busy)
        return self.session.sync()

    def find(self, text):
        return next((line.index(text), y) for y, line in enumerate(self.lines) if text in line)


@pytest.fixture
def show(tmp_path, monkeypatch):
    """`async with show(SCORE, FLAG...) as user`, in an empty folder, with the engine on a thread."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLORTERM", "truecolor")
    monkeypatch.delenv("NO_COLOR", raising=False)
    # The pilot would wait after each key for an idle CPU, which a playing engine does not give it.
    monkeypatch.setattr("textual.app.wait_for_idle", lambda _: asyncio.sleep(0))
    for name in ("_EMOTION_GLIDE_MS", "_PALETTE_GLIDE_MS", "_PAD_GLIDE_MS"):
        monkeypatch.setattr(f"tui.screen.choices.{name}", 0.0)
    monkeypatch.setattr("tui.screen.set_list._BETWEEN_PIECES_S", 0)
    monkeypatch.setattr("sequencer.live.scheduler.SPIN_MS", 0.0)

    @asynccontextmanager
    async def run(*words, size=(80, 24), out="none", own_process=False, touring=False, palette="deadpan"):
        monkeypatch.setattr(
            "tui.running.live_run.Session", lambda played, **_: Session(played, own_process=own_process)
        )
        words = ["play", "--palette", palette, "--out", out, *map(str, words)]
        live_run = LiveRun(cli.build_parser("play").parse_args(words))
        try:
            with console.warnings_shown(live_run.session.notices.append):
                live_run.prepare(touring=touring)
                async with AgogicApp(live_run).run_test(size=size) as pilot:
                    user = User(pilot)
                    await user.until(lambda: len(user.app.workers))
                    live_run.session.sync()
                    yield user
            assert user.app.failure is None
        finally:
            live_run.close()

    return run
