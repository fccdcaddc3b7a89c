"""The words in a MIDI file: names, markers and lyrics."""

from typing import NamedTuple

from scores.clock import Clock
from scores.files.text import one_line
from scores.midi.smf import COPYRIGHT, LYRIC, MARKER, TEXT, TRACK_NAME, Smf
from scores.model import RehearsalMark

_MAX_CHARACTERS = 200


class Syllable(NamedTuple):
    onset_q: float
    track: int
    text: str


def names_by_track(smf: Smf, kind: int) -> dict[int, str]:
    return {e.track: one_line(_decoded(name)) for e in reversed(smf.events) if (name := e.meta(kind))}


def credits_of(smf: Smf) -> tuple[str, ...]:
    opening = (
        event.meta(kind) for event in smf.events if not event.tick for kind in (TEXT, COPYRIGHT, TRACK_NAME)
    )
    return tuple(dict.fromkeys(one_line(_decoded(text)) for text in opening if text))


def markers(smf: Smf, clock: Clock) -> tuple[RehearsalMark, ...]:
    found = ((event.tick, one_line(_decoded(event.meta(MARKER) or b""))) for event in smf.events)
    return tuple(
        dict.fromkeys(RehearsalMark(clock.ms(tick / smf.quarter_ticks), text) for tick, text in found if text)
    )


def syllables(smf: Smf) -> list[Syllable]:
    """Return the lyrics, which a karaoke file keeps in text events."""
    karaoke = any((event.meta(TEXT) or b"").startswith(b"@K") for event in smf.events)
    kind = TEXT if karaoke and not any(event.meta(LYRIC) for event in smf.events) else LYRIC
    pieces = [(e, _decoded(data)) for e in smf.events if (data := e.meta(kind)) and not data.startswith(b"@")]
    texts = [text.replace("/", " ").replace("\\", " ") for _, text in pieces]
    # Where spaces part the words, a syllable with none after it goes on.
    spaced = sum(text != text.strip() for text in texts) > len(texts) / 4
    found = []
    for (event, _), text, following in zip(pieces, texts, [*texts[1:], " "], strict=False):
        if shown := one_line(text):
            goes_on = spaced and not (text[-1].isspace() or following[0].isspace() or shown.endswith("-"))
            found.append(Syllable(event.tick / smf.quarter_ticks, event.track, shown + "-" * goes_on))
    return found


def _decoded(data: bytes) -> str:
    try:
        return data.decode()[:_MAX_CHARACTERS]
    except UnicodeDecodeError:
        return data[:_MAX_CHARACTERS].decode("cp1252", errors="replace")
