"""What the music stand costs the music, and how soon it answers.

    python benchmarks/web.py [crowd] [touch] [cursor] [first_page]

It needs Chromium, Pure Data and ../shared. The crowd is 30 WebSocket clients in a process of their own,
since a class's browsers run on their own phones. One drags a pad that moves only the level.
"""

import json
import math
import re
import sys
import tempfile
import threading
import time
import urllib.request
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing import Event, Process
from pathlib import Path
from statistics import median, quantiles

from rig import SHARED, Rig, even_notes, now_ms, play, running
from websockets.sync.client import connect

sys.path += [str(Path(__file__).resolve().parents[1]), str(SHARED / "tools")]
import compare_timing

from tests.tui.web.browser import chromium, open_page

PAGES, DRAGS_PER_S, ROUNDS = 30, 60, 5
LINK = re.compile(rb"http://127\.0\.0\.1:\d+/[\w-]{22}/")
CORNERS = {"top-left": 3, "top-right": 6, "bottom-left": -6, "bottom-right": -3}
LEVEL_PAD = "version = 1\n" + "".join(f"[pad.{corner}]\nlevel = {db}\n" for corner, db in CORNERS.items())
TOUCHES = """window.times = [];
addEventListener("pointerdown", (event) => times.push(performance.timeOrigin + event.timeStamp))"""
LIGHTS = """window.times = [];
new MutationObserver((changes) => {
  if (changes.some(({ target }) => target.classList.contains("lit"))) times.push(Date.now());
}).observe(document.body, { subtree: true, attributeFilter: ["class"] })"""


def link_of(rig: Rig) -> str:
    rig.run(60, lambda: LINK.search(rig.shown))
    return LINK.search(rig.shown)[0].decode()


@contextmanager
def listening(rig: Rig) -> Iterator[None]:
    """Stamp the MIDI while this thread drives the browser."""
    done = threading.Event()
    thread = threading.Thread(target=lambda: [rig.run(0.1) for _ in iter(done.is_set, True)])
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def be_a_class(link: str, ready) -> None:
    with ExitStack() as stack:
        address = f"ws{link[4:]}socket"
        pages = [stack.enter_context(connect(address, proxy=None, max_queue=None)) for _ in range(PAGES)]
        state = {}
        while not state.get("edition"):
            state |= json.loads(pages[0].recv())
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for _ in pages:
            opener.open(f"{link}lines/{state['edition']}/{state['widths'][1]}/0").read()
        pages[0].send('["play"]')
        ready.set()
        for step in range(60 * DRAGS_PER_S):
            pages[0].send(json.dumps(["pad", math.cos(step / 30), math.sin(step / 30)]))
            time.sleep(1 / DRAGS_PER_S)


def crowded_onsets_ms(palette: Path) -> list[float]:
    score = even_notes(compare_timing.NOTES, compare_timing.STEP_MS)
    with running(play("--web", 0, "--paused", "--palette", palette), score) as rig:
        link, ready = link_of(rig), Event()
        rig.press(b"\x1b")  # from the link to the main screen
        (pupils := Process(target=be_a_class, args=(link, ready))).start()
        rig.run(60, lambda: len(rig.onsets_ms) == compare_timing.NOTES)
        pupils.kill()
        return rig.onsets_ms


def crowd() -> None:
    with tempfile.TemporaryDirectory() as folder:
        (palette := Path(folder, "level.toml")).write_text(LEVEL_PAD)
        rounds = [
            [
                compare_timing.errors(times)
                for times in (crowded_onsets_ms(palette), compare_timing.onsets("pd"))
            ]
            for _ in range(ROUNDS)
        ]
    for key in ("p50", "p95"):
        ours, theirs = (median(pair[side][key] for pair in rounds) for side in (0, 1))
        print(f"onset error with {PAGES} pages, {key}: {ours:.3f} ms ({ours / theirs:.3f} of Pure Data's)")


def beside_onsets(rig: Rig, page_times_ms: list[float]) -> list[float]:
    """From each of the page's times to the nearest onset."""
    shift_ms = 1000 * time.time() - now_ms()
    return [min((onset_ms + shift_ms - ms for onset_ms in rig.onsets_ms), key=abs) for ms in page_times_ms]


def touch() -> None:
    with running(play("--web", 0, "--baton", "strict"), even_notes(200, 500)) as rig, chromium() as browser:
        link = link_of(rig)
        with listening(rig):
            page = open_page(browser, link, "tablet")
            page.wait_for_selector(".line [data-head]")
            page.evaluate(TOUCHES)
            page.hover("#tap")
            for _ in range(100):
                page.mouse.down()
                time.sleep(0.15)
                page.mouse.up()
                time.sleep(0.15)
        delays_ms = beside_onsets(rig, page.evaluate("times"))
    print(f"touch to note: p50 {median(delays_ms):.1f} ms, p95 {quantiles(delays_ms, n=20)[-1]:.1f}")


def cursor() -> None:
    with running(play("--web", 0, "--paused"), even_notes(60, 400)) as rig, chromium() as browser:
        link = link_of(rig)
        with listening(rig):
            page = open_page(browser, link, "tablet")
            page.wait_for_selector(".line [data-head]")
            page.evaluate(LIGHTS)
            page.click("#play")
            time.sleep(25)
        early_ms = beside_onsets(rig, page.evaluate("times"))
    worst_ms = quantiles(map(abs, early_ms), n=20)[-1]
    print(f"{len(early_ms)} notes lit: {-median(early_ms):.0f} ms late, p95 {worst_ms:.0f} either way")


def first_page() -> None:
    """It is opened as soon as the link appears."""
    ballade, times_s = SHARED / "data/pianists/chopin-ballade-1.musicxml", []
    with chromium() as browser:
        for _ in range(ROUNDS):
            with running(play("--web", 0, score=ballade)) as rig:
                link = link_of(rig)
                with listening(rig):
                    start_s = time.perf_counter()
                    page = open_page(browser, link)
                    page.wait_for_selector(".line [data-head]")
                    times_s.append(time.perf_counter() - start_s)
                    page.close()
    print(f"the Ballade's first page: {median(times_s):.1f} s, at worst {max(times_s):.1f}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (crowd, touch, cursor, first_page)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
