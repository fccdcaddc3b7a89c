"""Chromium, driven by Playwright. The benchmark uses this too."""

import shutil
from contextlib import contextmanager

SIZES = {"phone": (390, 750), "tablet": (820, 1100), "projector": (1920, 1080)}
_FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update "
    "--disable-sync --autoplay-policy=no-user-gesture-required"
)


def chromium_path():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_FLAGS.split())
        try:
            yield browser
        finally:
            browser.close()


def open_page(browser, link, size="projector", **options):
    """The page, with the complaints of its script in `faults` and all that it asked for in `requested`."""
    width, height = SIZES.get(size, size)
    page = browser.new_page(viewport={"width": width, "height": height}, **options)
    page.faults, page.requested = [], []
    page.on("pageerror", lambda fault: page.faults.append(str(fault)))
    page.on("console", lambda message: message.type == "error" and page.faults.append(message.text))
    page.on("request", lambda request: page.requested.append(request.url))
    page.goto(link)
    return page
