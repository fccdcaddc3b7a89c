"""Note heads in time, and the ties that join them."""

from collections import defaultdict
from dataclasses import dataclass

from scores.notation.page import Head
from scores.notation.route import tidy

_TIE_GAP_Q = 0.02  # rounded tuplets leave this much between tied notes
# What the last of tied heads says about the end of the note.
_ENDING_MARKS = frozenset(
    {
        "legato",
        "slur-start",
        "slur-end",
        "staccato",
        "staccatissimo",
        "portato",
        "fermata",
        "breath",
        "caesura",
    }
)


@dataclass(slots=True)
class Sounding:
    """A note on one pass through its measure."""

    head: Head
    onset_q: float
    end_q: float
    marks: frozenset[str]
    decorated: Head | None  # the one of its tied heads that has an ornament
    decorated_q: float  # and its time
    tied: bool  # to the next, on this pass
    glide_pitches: tuple[int, ...] = ()  # from the last of its tied heads
    glide_q: float = 0.0  # and that head's time
    delay_ms: float = 0.0  # from its onset to its first stroke
    grace_ms: float = 0.0  # how long a grace note is held
    yielded_ms: float = 0.0  # the end of it that the next grace notes take

    @property
    def pitch(self) -> int:
        return self.head.pitch + self.head.transposition


def sound(head: Head, onset_q: float, turn: int | None) -> Sounding:
    """Return a head as it sounds on one time through; `turn` is None where no repeat is played."""
    decorated = head if head.ornament else None
    tied = head.tied and on_pass(head.tie_passes, turn)
    end_q = tidy(onset_q + head.length_q)
    return Sounding(head, onset_q, end_q, head.marks, decorated, onset_q, tied, head.glide_pitches, onset_q)


def on_pass(passes: frozenset[int] | None, turn: int | None) -> bool:
    return passes is None or turn is None or turn in passes


def join_ties(notes: list[Sounding]) -> list[Sounding]:
    """Return the notes that are struck. A tie that reaches no note of its pitch is let go."""
    struck = []
    waiting: defaultdict[tuple[int, int], list[Sounding]] = defaultdict(list)
    arriving = {
        (note.head.part, note.pitch, note.head.voice, note.onset_q) for note in notes if note.head.tie_end
    }
    for note in notes:
        head = note.head
        tied = waiting[head.part, note.pitch]
        if not (tied or note.tied):
            struck.append(note)
            continue
        tied[:] = [first for first in tied if first.end_q > note.onset_q - _TIE_GAP_Q]
        reaching = [first for first in tied if first.end_q < note.onset_q + _TIE_GAP_Q]
        # A tie crosses to another voice only if its own does not go on with that pitch.
        own = [first for first in reaching if first.head.voice == head.voice]
        others = [f for f in reaching if (head.part, note.pitch, f.head.voice, note.onset_q) not in arriving]
        if (own or others) and head.tie_end and not head.grace:
            first = (own or others)[0]
            tied.remove(first)
            _extend(first, note)
        else:
            first = note
            struck.append(note)
        if note.tied:
            tied.append(first)
    return struck


def _extend(first: Sounding, tail: Sounding) -> None:
    first.end_q, first.grace_ms, first.yielded_ms = tail.end_q, 0.0, tail.yielded_ms
    first.marks = first.marks - {"legato"} | tail.marks & (tail.marks if first.head.grace else _ENDING_MARKS)
    first.glide_pitches, first.glide_q = tail.glide_pitches, tail.glide_q
    if tail.decorated and not first.decorated:
        first.decorated, first.decorated_q = tail.decorated, tail.onset_q
