"""The voices of a score, from the parts, staves and voice numbers of its note heads."""

from collections import Counter, defaultdict

from pdmfile.piece import DRUM_CHANNEL
from scores.model import Voice
from scores.notation.instruments import is_keyboard_name
from scores.notation.page import Page, Place

_SUNG_SHARE = 0.2  # of the notes on a keyboard's staff; fewer syllables only spell out a "cre-scen-do"


def number_voices(page: Page, channels: dict[int, int]) -> tuple[Voice, ...]:
    """Return the voices, and turn each head's voice number into an index among them."""
    # A voice may cross between staves, but a number that is on two at once means two voices.
    staves: dict[tuple[int, int, Place], int] = {}
    shared = {
        (head.part, head.voice)
        for head in page.heads
        if not (head.in_chord or head.grace)
        and staves.setdefault((head.part, head.voice, head.place), head.staff) != head.staff
    }
    members = defaultdict(list)
    for head in page.heads:
        members[head.part, head.voice, head.staff * ((head.part, head.voice) in shared), head.drum].append(
            head
        )
    homes = {
        key: Counter(head.staff for head in heads).most_common(1)[0][0] for key, heads in members.items()
    }
    sung = _sung_staves(page)
    voices = []
    for index, key in enumerate(sorted(members, key=lambda key: (key[0], homes[key], key))):
        part, _, _, drum = key
        for head in members[key]:
            head.voice = index
        voices.append(
            Voice(
                name=page.parts[part].name,
                part=part,
                part_name=page.parts[part].name,
                staff=homes[key],
                channel=DRUM_CHANNEL if drum else channels[part],
                program=None if drum else page.parts[part].program,
                sung=(part, homes[key]) in sung,
            )
        )
    return tuple(voices)


def _sung_staves(page: Page) -> set[tuple[int, int]]:
    worded = Counter((head.part, head.staff) for head in page.heads if head.syllables)
    stems = Counter((head.part, head.staff) for head in page.heads if not head.in_chord) if worded else worded
    return {
        staff
        for staff, count in worded.items()
        if not is_keyboard_name(page.parts[staff[0]].name) or count >= _SUNG_SHARE * stems[staff]
    }
