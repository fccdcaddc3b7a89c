"""Compiled pieces, kept as .pdm files so that a second start is quick. Nothing here is ever an error."""

import hashlib
import json
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pdmfile.errors import PdmWarning
from pdmfile.files import replacing
from pdmfile.piece import Piece
from pdmfile.reader import parse_pdm
from pdmfile.text import MAX_FILE_BYTES
from pdmfile.writer import format_pdm
from rules.config.folders import cache_folder
from rules.errors import SettingsWarning
from scores.errors import ScoreWarning

VERSION = 1
MAX_CACHE_BYTES = 256 * 2**20

_PACKAGES = ("scores", "rules", "pdmfile")
_CATEGORIES = {category.__name__: category for category in (ScoreWarning, SettingsWarning, PdmWarning)}

Said = list[tuple[str, str]]  # each warning's category and text


class Compiled(NamedTuple):
    piece: Piece
    data: bytes | None = None  # its .pdm file, where the cache has had to read or write it


def cached(path: Path, inputs: Iterable[Path], options: str, compile_piece: Callable[[], Piece]) -> Compiled:
    """Return the piece of the score at `path`, compiling it only if it, `inputs` or `options` are new."""
    files = (path, *inputs)
    key = _key(files, options)
    if key is None:
        return Compiled(compile_piece())
    entry = cache_folder() / "pieces" / f"{key}.pdm"
    if (found := _fetch(entry, path)) is not None:
        return found
    piece, said = _noting_warnings(compile_piece)
    data = None
    with suppress(ValueError, OSError):
        data = format_pdm(piece).encode()
        if _key(files, options) == key:  # nobody saved the score meanwhile
            _store(entry, data, path, said)
    return Compiled(piece, data)


def _key(files: tuple[Path, ...], options: str) -> str | None:
    """Return a digest of all that a piece depends on; None if a file cannot be read twice."""
    digest = hashlib.sha256(repr((VERSION, options, files[0].name, sorted(_own_files()))).encode())
    try:
        for file in files:
            if not os.path.lexists(file):
                digest.update(b"absent")
            elif file.is_file() and file.stat().st_size <= MAX_FILE_BYTES:
                digest.update(hashlib.sha256(file.read_bytes()).digest())
            else:
                return None
    except OSError:
        return None
    return digest.hexdigest()[:32]


def _own_files() -> Iterator[tuple[str, int, int]]:
    """Yield the name, size and time of our code and data."""
    names: list[str] = []
    for package in _PACKAGES:
        for folder, subfolders, files in os.walk(Path(__file__).parents[2] / package):
            subfolders[:] = [name for name in subfolders if name != "__pycache__"]
            names += [os.path.join(folder, name) for name in files]
    for name in names:
        with suppress(OSError):
            status = os.stat(name)
            yield name, status.st_size, status.st_mtime_ns


def _noting_warnings(compile_piece: Callable[[], Piece]) -> tuple[Piece, Said]:
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            piece = compile_piece()
    finally:
        for warning in caught:
            warnings.warn_explicit(warning.message, warning.category, warning.filename, warning.lineno)
    return piece, [
        (w.category.__name__, str(w.message)) for w in caught if w.category in _CATEGORIES.values()
    ]


def _fetch(entry: Path, path: Path) -> Compiled | None:
    try:
        label = json.loads(entry.with_suffix(".json").read_bytes())
        data = entry.read_bytes()
        # A .pdm that has lost its end still reads well, so only a checksum can tell.
        if label["version"] != VERSION or label["sha256"] != hashlib.sha256(data).hexdigest():
            return None
        said = [
            (_CATEGORIES[name], text.replace(label["score"], str(path), 1))
            for name, text in label["warnings"]
        ]
        piece = parse_pdm(data.decode())
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None
    with suppress(OSError):
        os.utime(entry)  # the pieces played longest ago are the first to go
    for category, text in said:
        warnings.warn(text, category, stacklevel=5)
    return Compiled(piece, data)


def _store(entry: Path, data: bytes, path: Path, said: Said) -> None:
    entry.parent.mkdir(parents=True, exist_ok=True)
    label = {
        "version": VERSION,
        "sha256": hashlib.sha256(data).hexdigest(),
        "score": str(path),
        "warnings": said,
    }
    for file, content in ((entry, data), (entry.with_suffix(".json"), json.dumps(label).encode())):
        with replacing(file) as draft:
            draft.write_bytes(content)
    total_bytes = 0
    for piece in sorted(entry.parent.glob("*.pdm"), key=lambda piece: -piece.stat().st_mtime_ns):
        total_bytes += piece.stat().st_size
        if total_bytes > MAX_CACHE_BYTES:
            piece.with_suffix(".json").unlink(missing_ok=True)
            piece.unlink(missing_ok=True)
