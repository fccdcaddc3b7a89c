"""How each General MIDI program makes its sound. Programs count from 0 here, as in a MIDI message."""

from typing import Literal

Family = Literal["piano", "plucked", "bowed", "sung", "blown"]

# Each family holds from its program up to the next one's. Struck instruments and effects count as plucked.
_STARTS: dict[int, Family] = {
    0: "piano",
    6: "plucked",  # harpsichord, tuned percussion
    16: "blown",  # organs, accordions
    24: "plucked",  # guitars, basses
    40: "bowed",
    45: "plucked",  # pizzicato, harp, timpani
    48: "bowed",
    52: "sung",
    55: "plucked",  # orchestra hit
    56: "blown",  # brass, reeds, pipes, synthesiser leads
    88: "bowed",  # synthesiser pads
    104: "plucked",  # sitar to kalimba
    109: "blown",
    110: "bowed",
    111: "blown",
    112: "plucked",
}
FAMILIES = tuple(_STARTS[max(start for start in _STARTS if start <= program)] for program in range(128))


def sustains(program: int) -> bool:
    """Whether the player goes on making the sound, and so can change its level within a note."""
    return FAMILIES[program] not in ("piano", "plucked")
