"""The syllables that are sung, with a verse for each time through."""

from scores.clock import Clock
from scores.model import Lyric
from scores.notation.page import Page
from scores.notation.route import Visit, by_measure


def make_lyrics(page: Page, route: list[Visit], clock: Clock) -> tuple[Lyric, ...]:
    """Return the lyrics. Words that are printed once, such as a refrain's, belong to the verse under way."""
    measures = by_measure(head for head in page.heads if head.syllables)
    lyrics: dict[tuple[float, int], Lyric] = {}
    under_way = 1
    for visit in route if measures else ():
        if visit.jumped or page.measures[visit.index].repeat_start:
            under_way = visit.turn
        verses: dict[int, set[int]] = {}  # by part
        for head in measures[visit.index]:
            verses.setdefault(head.part, set()).update(verse for verse, _ in head.syllables)
        for head in measures[visit.index]:
            printed = verses[head.part]
            verse = max((verse for verse in printed if verse <= visit.turn), default=min(printed))
            under_way = max(under_way, visit.turn) if len(printed) == 1 else verse
            if text := dict(head.syllables).get(verse):
                onset_ms = clock.ms(visit.time_q(head.place[1]))
                lyrics.setdefault((onset_ms, head.voice), Lyric(onset_ms, head.voice, text, under_way))
    return tuple(sorted(lyrics.values()))
