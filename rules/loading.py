"""From a file or a bundled piece's name to a piece that can be played.

Readers, analysis and rules are imported only when they are needed: a .pdm needs none of them.
"""

import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from pdmfile.files import replacing
from pdmfile.piece import Piece, Reading
from pdmfile.reader import read_pdm
from pdmfile.stripping import as_director_musices
from pdmfile.text import path_of
from rules.compiling.cache import Compiled, cached
from rules.config.tomlfile import flag, known, whole
from rules.errors import SettingsError
from scores.errors import ScoreError, ScoreWarning

if TYPE_CHECKING:
    from scores.model import Score

Source = str | os.PathLike[str]
Progress = Callable[[str], None]
Movement = int | str | None  # its number from 1, or part of its title
PERIODS = ("baroque", "classical", "romantic", "modern")
_MAX_MOVEMENT = 10**6


def locate(source: Source) -> Path:
    """Return the file that `source` means: an existing one, or else the bundled piece of that name."""
    path = path_of(source, ScoreError)
    name = os.fspath(source)
    if os.path.exists(path) and not os.path.isdir(path):
        return path
    from scores import bundled

    if found := bundled.find(name):
        return found
    if "://" in name:
        raise ScoreError(f"{name}: only local files are read; download it first")
    if os.path.isdir(path):
        raise ScoreError(f"{path}: a folder, not a score")
    raise ScoreError(
        f"{name}: no such file or bundled piece; {_suggestion(path, [p.name for p in bundled.pieces()])}"
    )


def _suggestion(path: Path, bundled_names: list[str]) -> str:
    from difflib import get_close_matches

    from scores.reading import SUFFIXES

    try:
        files = [file for file in path.parent.iterdir() if file.suffix.lower() in (*SUFFIXES, ".pdm")]
    except (OSError, ValueError):
        files = []
    choices = {name: name for name in bundled_names} | {file.name.lower(): str(file) for file in files}
    close = get_close_matches(path.name.lower(), choices, n=1)
    return f"did you mean {choices[close[0]]}?" if close else "`agogic scores` lists the bundled pieces"


def load_score(
    source: Source, *, repeats: bool = True, movement: Movement = None, progress: Progress | None = None
) -> "Score":
    """Read and analyse a score, with the corrections that lie beside it. Raises ScoreError."""
    from scores.analysis import analyse
    from scores.analysis.corrections import corrections_beside
    from scores.reading import read_score

    path = locate(source)
    if _is_pdm(path):
        raise ScoreError(f"{path}: a .pdm file is compiled already; give the score that it was made from")
    corrections = corrections_beside(path, movement)  # first, so that a slip in them is reported at once
    score = read_score(path, repeats=repeats, movement=movement, progress=progress)
    if progress:
        progress("Finding melody, chords and phrases")
    return analyse(replace(score, title=score.title or path.stem), corrections)


def load_piece(
    source: Source,
    *,
    repeats: bool = True,
    movement: Movement = None,
    period: str | None = None,
    model: Source | None = None,
    dm: bool = False,
    progress: Progress | None = None,
) -> Piece:
    """Return the piece of a score or a .pdm file, from the cache if it has been compiled before.

    `model` is a learned performer's file, and `dm` keeps to what Director Musices writes. `progress` is told
    each step in a few words. Raises ScoreError, PdmError or SettingsError.
    """
    if not (progress is None or callable(progress)):
        raise SettingsError("progress must be a function that takes a few words, or None")
    path, no_model = locate(source), model is None or (isinstance(model, str) and not model)
    reading = reading_of(repeats, movement, period)
    model = None if no_model else path_of(model, SettingsError)
    piece = _compiled(path, reading, model, _switch(dm, "dm"), progress).piece
    bundled = path.stem if path != Path(source) else ""
    return replace(piece, source=os.path.abspath(path), reading=replace(reading, bundled=bundled))


def reading_of(repeats: object = True, movement: object = None, period: str | None = None) -> Reading:
    """Raises SettingsError."""
    if not (movement is None or isinstance(movement, str)):
        movement = whole(movement, "the movement", 1, _MAX_MOVEMENT)
    return Reading(
        repeats=_switch(repeats, "repeats"),
        movement=None if movement is None else str(movement),
        period=None if period is None else known(period, PERIODS, "period"),
    )


def save_piece(
    source: Source, output: Path, reading: Reading, *, model: Path | None, dm: bool, progress: Progress | None
) -> None:
    """Write what `load_piece` returns as a .pdm file, without spelling it out again after the cache has."""
    from pdmfile.writer import write_pdm

    piece, data = _compiled(locate(source), reading, model, dm, progress)
    if data is None:
        write_pdm(piece, output)
    else:
        with replacing(output) as draft:
            draft.write_bytes(data)


def _compiled(
    path: Path, reading: Reading, model: Path | None, dm: bool, progress: Progress | None
) -> Compiled:
    try:
        if _is_pdm(path):
            return Compiled(_read_compiled(path, reading, model, dm))
        from scores.analysis.corrections import corrections_path

        inputs = [corrections_path(path, reading.movement), *filter(None, [model])]
        return cached(path, inputs, f"{reading} {dm=}", lambda: _compile(path, reading, model, dm, progress))
    except MemoryError:
        raise ScoreError(f"{path}: there is not enough memory to prepare it") from None


def _read_compiled(path: Path, reading: Reading, model: Path | None, dm: bool) -> Piece:
    for what, given in (("model", model), ("movement", reading.movement), ("period", reading.period)):
        if given:
            warnings.warn(
                f"{path}: is compiled already, so the {what} is not used", ScoreWarning, stacklevel=4
            )
    return as_director_musices(read_pdm(path)) if dm else read_pdm(path)


def _compile(path: Path, reading: Reading, model: Path | None, dm: bool, progress: Progress | None) -> Piece:
    from rules.compiling.compiler import compile_score
    from rules.extended.period import in_period
    from scores.reading import collector_paused, read_score

    read = read_score if dm and path.suffix.lower() == ".mus" else load_score
    with collector_paused():
        score = read(path, repeats=reading.repeats, movement=reading.movement, progress=progress)
        if progress:
            progress("Applying the rules")
        return compile_score(in_period(score, reading.period), dm=dm, model=model)


def _switch(value: object, what: str) -> bool:
    return bool(value) if value is None or isinstance(value, int) else flag(value, what)


def _is_pdm(path: Path) -> bool:
    return path.suffix.lower() == ".pdm"
