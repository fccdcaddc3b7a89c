"""A singer's rehearsal: verses, words, rehearsal marks and fermatas."""

import pytest

from pdmfile.piece import Bar, Fermata, Lyric, RehearsalMark, Track
from pdmfile.writer import format_pdm
from tests.making import note, piece

WORDS = ["Ear-", "ly", "rain", "falls", "light", "Eve-", "ning", "wind", "blows", "cold"]


@pytest.fixture
def song(tmp_path):
    """Two verses of two bars, with letter B and a fermata at the second."""
    times_ms = [verse * 4000 + at for verse in (0, 1) for at in (0, 500, 1000, 1500, 2000)]
    music = piece(
        *(note(time_ms, 72, 2000 if time_ms % 4000 == 2000 else 500) for time_ms in times_ms),
        tracks=(Track(name="Voice"),),
        bars=tuple(Bar(2000 * n, 1 + n % 2) for n in range(4)),
        lyrics=tuple(Lyric(at, 0, 1 + at // 4000, word) for at, word in zip(times_ms, WORDS, strict=True)),
        rehearsal_marks=(RehearsalMark(2000, "B"), RehearsalMark(6000, "B")),
        fermatas=(Fermata(2000, 2000), Fermata(6000, 2000)),
    )
    (tmp_path / "song.pdm").write_text(format_pdm(music))
    return "song.pdm"


async def test_the_verse_the_words_and_what_comes_are_shown_and_can_be_reached(show, song):
    async with show(song, "--paused") as user:
        await user.sees("verse 1 Early rain falls light", "[B] bar 2", "fermata bar 2", "Pedal")
        await user.answer("g", "verse 2")
        await user.sees("verse 2", "Evening wind blows cold")
        await user.answer("g", "C")
        await user.sees("there is no place", "(B)")
        await user.fill("b")
        assert (await user.settle()).position_ms == 2000


async def test_a_fermata_is_held_until_a_tap_and_stop_goes_back_to_where_playing_began(show, song):
    async with show(song, "--paused", "--from", "B", "--speed", 4) as user:
        await user.press("f", "space")
        await user.until(lambda: user.now.state == "waiting")
        await user.sees("fermata: t goes on", "fermatas held")
        await user.press("t")
        await user.sees("verse 2")
        now = await user.settle("s")
        assert (now.position_ms, now.rehearsal.baton) == (2000, "off")
