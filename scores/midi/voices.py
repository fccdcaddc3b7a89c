"""A MIDI file's tracks and channels as voices, and which of them sings the words."""

from collections import defaultdict
from statistics import fmean

from pdmfile.piece import DRUM_CHANNEL
from scores.clock import Clock
from scores.midi.channels import Controls
from scores.midi.played import Press
from scores.midi.smf import INSTRUMENT, TRACK_NAME, Smf
from scores.midi.texts import Syllable, names_by_track
from scores.model import Lyric, Voice
from scores.staves import with_staves

_SLOTS_PER_QUARTER = 8  # a syllable is on a note if they share one of these
_LEAST_MATCHED = 0.5  # of the syllables, for a voice in another track to be their singer


def voices_of(
    smf: Smf, lines: dict[tuple[int, int], list[Press]], controls: Controls, sung: set[int]
) -> tuple[Voice, ...]:
    """Return a voice for each track and channel."""
    names, instruments = names_by_track(smf, TRACK_NAME), names_by_track(smf, INSTRUMENT)
    one_track = len({track for track, _ in lines}) == 1  # and then its name is the piece's
    voices = []
    for index, (track, channel) in enumerate(lines):
        set_up = controls.set_ups[channel]
        voices.append(
            Voice(
                name=names.get(track, ""),
                part_name=instruments.get(track) or ("" if one_track else names.get(track, "")),
                channel=channel,
                program=set_up.get("program", None if channel == DRUM_CHANNEL else 1),
                sung=index in sung,
                bank_msb=set_up.get("bank_msb"),
                bank_lsb=set_up.get("bank_lsb"),
                pan=set_up.get("pan"),
                reverb=set_up.get("reverb"),
            )
        )
    return with_staves(
        voices, [fmean(press.pitch for press in line) for line in lines.values()], by_channel=True
    )


def lyrics_of(syllables: list[Syllable], lines: list[list[Press]], clock: Clock) -> tuple[Lyric, ...]:
    """Give each track's words to its own notes, or else to the voice whose notes start with them."""
    tracks: defaultdict[int, list[Syllable]] = defaultdict(list)
    for syllable in syllables:
        tracks[syllable.track].append(syllable)
    slots = (
        [{round(press.onset_q * _SLOTS_PER_QUARTER) for press in line} for line in lines] if tracks else []
    )
    pitched = [voice for voice, line in enumerate(lines) if line[0].channel != DRUM_CHANNEL]
    lyrics = []
    for track, words in tracks.items():
        wanted = {round(syllable.onset_q * _SLOTS_PER_QUARTER) for syllable in words}
        own = [voice for voice in pitched if lines[voice][0].track == track]
        fitting = [
            v
            for v in own or pitched
            if len(own) == 1 or len(wanted & slots[v]) >= _LEAST_MATCHED * len(wanted)
        ]
        if fitting:
            voice = max(fitting, key=lambda v: len(wanted & slots[v]) / (len(wanted) + len(lines[v])))
            lyrics += [Lyric(clock.ms(syllable.onset_q), voice, syllable.text) for syllable in words]
    return tuple(sorted(lyrics, key=lambda lyric: lyric[:2]))
