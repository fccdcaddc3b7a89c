"""Takes on disk: finding a take's score, and the takes of a set, which are gig.take, gig-2.take and so on."""

import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import count, islice
from pathlib import Path

from pdmfile.piece import Piece
from rules.config.tomlfile import spelled
from rules.errors import SettingsError
from scores import bundled
from scores.reading import SUFFIXES
from sequencer.set_list import Entry, keywords
from sequencer.takes.heading import read_heading
from tui import console

_MOST_TRIED = 12  # scores, since each must be read


def numbered(first: Path, number: int) -> Path:
    return first.with_stem(f"{first.stem}-{number}") if number > 1 else first


def later_takes(first: Path) -> dict[int, Path]:
    """The rest of a set, by their numbers. Other takes of the first piece are no set."""
    name, found = re.compile(rf"{re.escape(first.stem)}-([2-9]|[1-9]\d\d?){re.escape(first.suffix)}"), {}
    mark = read_heading(first).mark
    for path in _files(first.parent):
        if number := name.fullmatch(path.name):
            with suppress(SettingsError):
                if mark and read_heading(path).mark not in (None, mark):
                    found[int(number[1])] = path
    return dict(sorted(found.items()))


def set_aside(first: Path) -> None:
    """Keep an earlier set together under another name, so that none of it is replayed with the new one."""
    with suppress(SettingsError, OSError):  # the recorder tells of what is wrong with the file
        if later := first.is_file() and later_takes(first):
            kept = next(old for n in count(1) if not (old := first.with_stem(f"{first.stem}.{n}")).exists())
            for number, path in {1: first, **later}.items():
                if not numbered(kept, number).exists():
                    path.rename(numbered(kept, number))


def find_score(take: Path, read: Callable[[Entry], Piece]) -> tuple[Entry, Piece]:
    """Raises SettingsError."""
    made_for = read_heading(take)
    if made_for.name is None:
        raise SettingsError(f"{take}: names no score; play it as `agogic play SCORE --take {take}`")
    for score in islice(dict.fromkeys(_candidates(take, made_for.name, made_for.source)), _MOST_TRIED):
        for repeats in dict.fromkeys((made_for.reading.repeats, False)):  # a version 1 take does not say
            entry = Entry(score=score, reading=keywords(made_for.reading) | {"repeats": repeats}, take=take)
            with suppress(*console.MISTAKES):
                with warnings.catch_warnings(action="ignore"):  # most are of other scores
                    piece = read(entry)
                if made_for.fits(piece, names_of(score)):
                    return entry, piece
    raise SettingsError(
        f"{take}: its score, {made_for.source or made_for.name!r}, has moved or changed; "
        f"put it beside the take, or name it: agogic play SCORE --take {take}"
    )


def takes_that_fit(paths: Iterable[Path], piece: Piece, score: str) -> Iterator[Path]:
    for path in paths:
        with suppress(SettingsError):
            if read_heading(path).fits(piece, names_of(score)):
                yield path


def names_of(score: str) -> tuple[str, str]:
    """What a written take may call a score, besides its title."""
    return Path(score).stem, Path(score).name


def _candidates(take: Path, title: str, source: str | None) -> Iterator[str]:
    """The likeliest first."""
    if source:
        source = source.replace("\\", "/")
        yield str(take.parent / source) if os.path.isfile(take.parent / source) else source
    words = {spelled(title), spelled(Path(source or title).stem), spelled(take.stem).rstrip("-.0123456789")}
    near = [
        path
        for folder in (take.parent, Path())
        for path in _files(folder)
        if path.suffix.lower() in (*SUFFIXES, ".pdm")
    ]
    yield from (os.path.normpath(path) for path in near if {spelled(path.stem), spelled(path.name)} & words)
    yield from (
        piece.name for piece in bundled.pieces() if piece.name in words or spelled(piece.title) in words
    )
    yield from map(os.path.normpath, near)


def _files(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []
