"""Choosing one of the movements or tunes in a file."""

from collections.abc import Sequence
from pathlib import Path

from scores.errors import ScoreError

Movement = int | str | None  # its number from 1, or part of its title; None is the whole file
_LISTED = 12


def choose(titles: Sequence[str], movement: int | str, path: Path, kind: str = "movement") -> int:
    """Return the index of a movement among `titles`, any of which may be empty."""
    wanted = " ".join(str(movement).casefold().split())
    if wanted.isdecimal() and len(wanted) < 10:
        found = [int(wanted) - 1] if 0 < int(wanted) <= len(titles) else []
    else:
        folded = [title.casefold() for title in titles]
        found = [index for index, title in enumerate(folded) if wanted and title == wanted][:1]
        found = found or [index for index, title in enumerate(folded) if wanted and wanted in title]
    if len(found) == 1:
        return found[0]
    if found:
        raise ScoreError(f"{path}: {movement!r} could be {listed(titles, found)}; give its number")
    there = f"it has {listed(titles)}" if len(titles) > 1 else "it has only one"
    raise ScoreError(f"{path}: there is no {kind} {movement!r}; {there}")


def listed(titles: Sequence[str], indexes: Sequence[int] | None = None) -> str:
    indexes = indexes or range(len(titles))
    shown = [f"{index + 1} {titles[index][:40]}".strip() for index in indexes[:_LISTED]]
    return ", ".join(shown) + (f" and {len(indexes) - _LISTED:,} more" if len(indexes) > _LISTED else "")
