"""The first lines of a take: its version, and the score that it is for."""

import re
import warnings
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path

from pdmfile.files import plain
from pdmfile.piece import Piece, Reading
from pdmfile.text import read_text
from rules.config.tomlfile import naming, spelled, whole
from rules.errors import SettingsError, SettingsWarning
from sequencer.takes.take import SIGNATURE, VERSION, fingerprint
from sequencer.takes.words import Words


@dataclass(frozen=True, kw_only=True)
class Heading:
    version: int = 1
    name: str | None = None  # the score's title or file name; None fits any
    mark: str | None = None  # a recorded take's fingerprint of the notes
    source: str | None = None  # a bundled piece's name, or a path
    reading: Reading = Reading()  # noqa: RUF009

    def with_line(self, words: Words) -> "Heading | None":
        """None for a line that is no part of a heading."""
        if words.skip(SIGNATURE):
            if (version := whole(words.text("the version"), "the version", 1, 10**6)) > VERSION:
                raise SettingsError("this take was made by a newer Agogic; upgrade to read it")
            return replace(self, version=version)
        if words.skip("score"):
            parts = [words.text("the score's name")]
            while words:
                parts.append(words.text(""))
            marked = len(parts) > 1 and re.fullmatch("[0-9a-fA-F]{8}", parts[-1])
            mark = parts.pop().lower() if marked else None
            return replace(self, name=" ".join(parts), mark=mark)
        if words.skip("source"):
            source = words.text("the score's path")
            repeats = not words.skip("no-repeats")
            movement, period = (
                words.text(f"the {name}") if words.skip(name) else None for name in ("movement", "period")
            )
            reading = Reading(repeats=repeats, movement=movement, period=period)
            words.end()
            return replace(self, source=source, reading=reading)
        return None

    def fits(self, piece: Piece, names: tuple[str, ...] = ()) -> bool:
        """`names` are others that the piece goes by."""
        return self.name is None or (
            self.mark == fingerprint(piece) if self.mark else self._names(piece, names)
        )

    def check(self, piece: Piece, names: tuple[str, ...]) -> None:
        """Refuse a take of another score."""
        if self.fits(piece, names):
            return
        if not self._names(piece, names):
            raise SettingsError(
                f"this take is for {self.name!r}, not for {piece.name or next(iter(names), '')!r}"
            )
        other = f"this take is for {self.name!r} with other notes; was it made with other repeats?"
        if self.version > 1 or piece.source.lower().endswith(".pdm"):
            raise SettingsError(other)
        # The release that recorded it may have misread the score.
        warnings.warn(f"{other} It is played all the same.", SettingsWarning, stacklevel=2)

    def _names(self, piece: Piece, names: tuple[str, ...]) -> bool:
        return spelled(self.name or "") in {spelled(plain(other)) for other in (piece.name, *names)}


def read_heading(path: Path) -> Heading:
    """Raises SettingsError."""
    heading = Heading()
    lines = map(Words, read_text(path, error=SettingsError).split("\n"))
    with naming(path):
        for words in takewhile(lambda words: words.peek() != "at", lines):
            heading = heading.with_line(words) or heading
    return heading
