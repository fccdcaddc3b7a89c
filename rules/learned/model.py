"""A model and its file: a NumPy .npz archive of plain arrays. Nothing in it is ever run."""

import warnings
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pdmfile.files import replacing
from rules.errors import SettingsError, SettingsWarning
from rules.learned.network import Network, Table

VERSION = 1
MAX_BYTES = 32 * 2**20  # packed or unpacked
MAX_UNITS = 4096
MAX_VALUE = 1e9
TRAITS = ("notes", "thickness", "keyboard", "notation", "unshaped")

Arrays = Mapping[str, NDArray[Any]]


@dataclass(frozen=True)
class Model:
    networks: Mapping[str, Network]
    least: Table  # of each of TRAITS among the pieces that it has learnt from
    touch: float = 0.0  # the logarithm of a factor on every note's length


def save_model(model: Model, path: Path) -> None:
    arrays: dict[str, Any] = {"version": VERSION, "least": model.least, "touch": model.touch}
    for name, network in model.networks.items():
        arrays |= {f"{name}.{field.name}": getattr(network, field.name) for field in fields(network)}
    with replacing(path) as draft, draft.open("wb") as file:
        np.savez(file, **arrays)


def load_model(path: Path, networks: Iterable[str]) -> Model:
    """Read a model that holds these networks. Raises SettingsError."""
    try:
        arrays = _arrays(path)
        version = float(_numbers(arrays, "version", ()))
        if version != VERSION:
            raise SettingsError(f"it has version {version:g}, and this Agogic reads {VERSION}; update Agogic")
        found = {name: _network(arrays, name) for name in networks}
        return Model(found, _numbers(arrays, "least", (len(TRAITS),)), float(_numbers(arrays, "touch", ())))
    except SettingsError as fault:
        raise SettingsError(f"{path}: cannot be used as a model: {fault}") from None


def shipped_model(path: Path, networks: Iterable[str]) -> Model | None:
    """One of our own, which a user may have removed."""
    try:
        return load_model(path, networks) if path.exists() else None
    except SettingsError as fault:
        warnings.warn(f"{fault}; playing without it", SettingsWarning, stacklevel=2)
        return None


def _arrays(path: Path) -> Arrays:
    try:
        if not path.is_file():
            raise SettingsError("it is not a file" if path.exists() else "no such file")
        with zipfile.ZipFile(path) as archive:
            if max(path.stat().st_size, sum(entry.file_size for entry in archive.infolist())) > MAX_BYTES:
                raise SettingsError(f"it is larger than the limit of {MAX_BYTES // 2**20} MB")
        with np.load(path, allow_pickle=False) as archive:
            return {name: np.asarray(archive[name]) for name in archive.files}
    except SettingsError:
        raise
    except OSError as fault:
        raise SettingsError(fault.strerror or "it is damaged") from None
    except (zipfile.BadZipFile, zlib.error, ValueError, EOFError, MemoryError, RuntimeError, SyntaxError):
        raise SettingsError("it is damaged, or is not the plain arrays that `agogic learn` writes") from None


def _network(arrays: Arrays, name: str) -> Network:
    names, bias = _array(arrays, f"{name}.names"), _array(arrays, f"{name}.bias")
    if names.dtype.kind != "U" or names.ndim != 1 or not names.size:
        raise SettingsError(f"{name}.names must be a list of the inputs' names")
    if bias.size > MAX_UNITS:
        raise SettingsError(f"{name} has more than the limit of {MAX_UNITS} units")
    width, units = (len(names),), (bias.size,)
    shapes = {"mean": width, "deviation": width, "hidden": width + units}
    shapes |= {"bias": units, "output": units, "straight": width}
    tables = {part: _numbers(arrays, f"{name}.{part}", shape) for part, shape in shapes.items()}
    if (tables["deviation"] < 1 / MAX_VALUE).any():
        raise SettingsError(f"{name}.deviation must be above 0")
    return Network(tuple(names.tolist()), **tables)


def _array(arrays: Arrays, name: str) -> NDArray[Any]:
    if name not in arrays:
        raise SettingsError(f"it has no {name}; make one with `agogic learn`")
    return arrays[name]


def _numbers(arrays: Arrays, name: str, shape: tuple[int, ...]) -> Table:
    array = _array(arrays, name)
    if array.dtype.kind not in "iuf" or array.shape != shape:
        raise SettingsError(
            f"{name} must be {' × '.join(map(str, shape)) or 'one'} number{'s' * bool(shape)}"
        )
    if not (np.abs(array) <= MAX_VALUE).all():
        raise SettingsError(f"{name} holds NaN, infinity or a number beyond {MAX_VALUE:g}")
    return array.astype(np.float32)
