"""The pages themselves, in Chromium."""

import pytest

from rules.loading import load_piece
from sequencer import commands as c
from tests.live import eventually
from tests.tui.web.browser import SIZES, open_page
from tests.tui.web.scores import MARKUP, song_with_markup

CURSOR_IN_VIEW = """() => {
  const box = (name) => document.querySelector(name).getBoundingClientRect();
  const [cursor, score] = [box(".cursor"), box("#score")];
  return cursor.top >= score.top && cursor.bottom <= score.bottom;
}"""


@pytest.fixture
def visit(browser):
    pages = []

    def visit(link, size="projector", **options):
        pages.append(page := open_page(browser, link, size, **options))
        page.wait_for_selector(".line [data-head]")
        return page

    yield visit
    for page in pages:
        page.close()
    assert [fault for page in pages for fault in page.faults] == []


def shows(page, words):
    page.locator("#where", has_text=words).wait_for()


def holds(page, script):
    eventually(lambda: page.evaluate(script))


def across_first_line(page, share):
    box = page.locator(".line").first.bounding_box()
    return box["x"] + share * box["width"], box["y"] + box["height"] / 2


def test_a_conductor_by_mouse_and_by_keyboard(session, stand, visit):
    page = visit(stand.link)
    page.mouse.click(*across_first_line(page, 0.97))
    last = eventually(lambda: session.snapshot.bar > 3 and session.snapshot.bar)
    page.mouse.move(*across_first_line(page, 0.12))
    page.mouse.down()
    page.mouse.move(*across_first_line(page, 0.97), steps=3)
    page.mouse.up()
    eventually(lambda: session.snapshot.rehearsal.loop == (1, last))
    page.click("#unloop")
    eventually(lambda: session.snapshot.rehearsal.loop is None)

    page.keyboard.press("ArrowLeft")
    shows(page, f"Bar {last - 1} ")
    page.keyboard.press("]")
    eventually(lambda: session.snapshot.rehearsal.loop == (last - 1, last - 1))
    page.keyboard.press(" ")
    page.wait_for_selector(".lit")
    page.press("#pad", "ArrowUp")
    eventually(lambda: session.snapshot.pad == (0, 0.2))
    page.get_by_label("Loudness").first.press("End")
    eventually(lambda: session.snapshot.values["level"] == 30)
    page.click("#tap")
    eventually(lambda: session.snapshot.rehearsal.baton == "follow")

    page.click("text=Bass")
    page.wait_for_selector(".faint")
    page.keyboard.press("e")
    page.wait_for_selector(".curve")
    page.select_option("#spotlight", label="Staccato")
    page.wait_for_selector(".touched")
    assert all(url.startswith((stand.link, "data:")) for url in page.requested)

    for width, height in SIZES.values():
        page.set_viewport_size({"width": width, "height": height})
        for name in ("#score", "#pad", "#tap", "#play", "#controls", "#expression"):
            box = page.locator(name).bounding_box()
            assert 0 <= box["x"] <= width - box["width"] and 0 <= box["y"] <= height - box["height"]
            assert min(box["width"], box["height"]) >= 40


def test_the_class_follows_turns_ahead_and_comes_back_after_a_sleep(session, stand, visit):
    page = visit(stand.view_link, (390, 420))
    assert not page.is_visible("#tap") and not page.is_visible("#pad")
    session.send(c.GoTo(16))
    shows(page, "Bar 16 ")
    holds(page, CURSOR_IN_VIEW)

    # A loop's first line comes into view while its last bar is still being played.
    session.send(c.Rehearse({"loop": (1, 16)}), c.Set({"tempo": 0.25}), c.GoTo(16, 6.5), c.Play())
    holds(page, "document.querySelector('#score').scrollTop < 5")
    session.send(c.Pause())

    with page.expect_websocket():
        page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    session.send(c.GoTo(3))
    shows(page, "Bar 3 ")


def test_titles_and_lyrics_stay_text_on_the_stand(session, stand, visit, tmp_path):
    session.load(load_piece(song_with_markup(tmp_path)))
    page = visit(stand.view_link)
    page.wait_for_selector(".line text:has-text('onerror')")
    assert page.inner_text("#title") == MARKUP
    assert page.locator("main img, header img, main b").count() == 0


def test_a_lesson_plays_offline_and_changes_version_at_the_same_bar(agogic, visit, tmp_path):
    lesson = tmp_path / "lesson.html"
    assert agogic("render", song_with_markup(tmp_path), "-o", lesson, "--versions", "sad")[0] == 0
    page = visit(lesson.as_uri(), "phone", offline=True, has_touch=True)
    assert page.inner_text("#title") == MARKUP and page.locator("img").count() == 0
    page.touchscreen.tap(
        *page.locator("[data-head]").last.evaluate(
            "e => [e.getBoundingClientRect()].flatMap(b => [b.x, b.y])"
        )
    )
    shows(page, "Bar 2 · Played")
    page.tap("button:has-text('Sad')")
    shows(page, "Bar 2 · Sad")
    page.keyboard.press("Home")
    shows(page, "Bar 1 · Sad")
    page.tap("#play")
    shows(page, "Bar 2 · Sad")
    assert all(url.startswith((lesson.as_uri(), "blob:")) for url in page.requested)
