import pytest

from rules.loading import load_piece
from rules.palettes.palette_file import load_palette
from sequencer import commands as c
from sequencer.instruments.instrument_file import load_instrument
from sequencer.live.session import Session
from tests.tui.web.browser import chromium, chromium_path
from tui.web.stand import MusicStand


@pytest.fixture(scope="module")
def served():
    """A session with no output, and its stand on a free port of loopback."""
    session = Session(load_instrument("generic"))
    stand = MusicStand(session, "0")
    yield session, stand
    stand.close()
    session.close()


@pytest.fixture
def session(served):
    """At the start of the Mozart theme, with nothing left of an earlier test."""
    session = served[0]
    if session.piece.reading.bundled != "mozart-k331":
        session.load(load_piece("mozart-k331"))
    plain = {"loop": None, "mute": frozenset(), "spotlight": None, "baton": "off"}
    session.send(c.Pause(), c.Rehearse(plain), c.Seek(0.0), *c.use_palette(load_palette("default")))
    session.sync()
    return session


@pytest.fixture
def stand(served, session):
    return served[1]


@pytest.fixture(scope="module")
def browser():
    pytest.importorskip("playwright", reason="needs Playwright")
    if not chromium_path():
        pytest.skip("needs Chromium (Debian's chromium)")
    with chromium() as browser:
        yield browser
