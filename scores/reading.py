"""Reading a score in any format that we know. Each reader is imported only when it is needed."""

import gc
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from scores.errors import ScoreError, ScoreWarning
from scores.files.formats import SUFFIXES, score_format
from scores.files.movements import Movement, choose
from scores.files.text import read_bytes
from scores.model import Score

__all__ = ["SUFFIXES", "collector_paused", "read_score"]


def read_score(
    path: str | os.PathLike[str],
    *,
    repeats: bool = True,
    movement: Movement = None,
    progress: Callable[[str], None] | None = None,
) -> Score:
    """Read a local file, without analysing it. Anything wrong with the file raises ScoreError.

    With `repeats` false, each bar is played once, as printed. `movement` is the number, from 1, or part of
    the title of one movement or tune. `progress` is told each stage in a few words.
    """
    path = Path(path)
    try:
        with collector_paused():
            return _read(path, repeats, movement, progress or (lambda stage: None))
    except MemoryError:
        pass  # leaving the handler frees what was read
    raise ScoreError(f"{path}: there is not enough memory to read it")


def _read(path: Path, repeats: bool, movement: Movement, report: Callable[[str], None]) -> Score:
    report("Opening the score")
    data = read_bytes(path)
    kind = score_format(path, data)
    if kind == "mus":
        from scores.mus import read_mus

        if movement is not None:
            choose([""], movement, path)
        return read_mus(path)
    if kind == "midi":
        from scores.midi.reader import read_midi

        return read_midi(data, path, movement)
    from scores.notation.assembly import assemble
    from scores.pages import read_page, source_of

    if kind == "musescore":
        report("Asking MuseScore for the notes")
    source = source_of(data, kind, path)
    del data
    report("Reading the notes")
    page = read_page(source, path, repeats=repeats, movement=movement)
    del source
    if not page.has_own_ids:
        for head in page.heads:
            head.id = ""
    report("Playing out repeats and ornaments")
    score = assemble(page, path, repeats=repeats)
    for text, index in sorted(page.remarks.items(), key=lambda remark: remark[1]):
        number = page.measures[min(index, len(page.measures) - 1)].number
        warnings.warn(f"{path}: bar {number}: {text}", ScoreWarning, stacklevel=3)
    return score


@contextmanager
def collector_paused() -> Iterator[None]:
    """Hold off the garbage collector, which would search a growing score again and again for nothing."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
