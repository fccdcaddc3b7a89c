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
from rules.learned.phrase_network import PhraseNetwork, Scaling, layer_shapes

VERSION = 2  # a model with no phrase network is still written as version 1
MAX_MEMBERS = 16
WHOLE_PIECE = ("pace", "overall-level")  # the small networks beside a phrase network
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
    phrase: PhraseNetwork | None = None  # it takes the place of a network for each side


def save_model(model: Model, path: Path) -> None:
    arrays: dict[str, Any] = {"version": 2 if model.phrase else 1, "least": model.least, "touch": model.touch}
    for name, network in model.networks.items():
        arrays |= {f"{name}.{field.name}": getattr(network, field.name) for field in fields(network)}
    if phrase := model.phrase:
        arrays |= {f"phrase.{name}": table.astype(np.float16) for name, table in phrase.layers.items()}
        for name, scaling in (("notes", phrase.note_scaling), ("steps", phrase.step_scaling)):
            arrays |= {f"{name}.{field.name}": getattr(scaling, field.name) for field in fields(scaling)}
    with replacing(path) as draft, draft.open("wb") as file:
        np.savez(file, **arrays)


def load_model(path: Path, networks: Iterable[str]) -> Model:
    """Read a model that holds these networks, or a phrase network. Raises SettingsError."""
    try:
        arrays = _arrays(path)
        version = float(_numbers(arrays, "version", ()))
        if version not in (1, VERSION):
            raise SettingsError(f"it has version {version:g}, and this Agogic reads {VERSION}; update Agogic")
        phrase = _phrase_network(arrays) if version == 2 else None
        found = {name: _network(arrays, name) for name in (WHOLE_PIECE if phrase else networks)}
        least, touch = _numbers(arrays, "least", (len(TRAITS),)), float(_numbers(arrays, "touch", ()))
        return Model(found, least, touch, phrase)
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


def _scaling(arrays: Arrays, name: str) -> Scaling:
    names = _array(arrays, f"{name}.names")
    if names.dtype.kind != "U" or names.ndim != 1 or not 0 < names.size == len(set(names.tolist())):
        raise SettingsError(f"{name}.names must be a list of the inputs' names")
    mean, deviation = (_numbers(arrays, f"{name}.{part}", names.shape) for part in ("mean", "deviation"))
    if (deviation < 1 / MAX_VALUE).any():
        raise SettingsError(f"{name}.deviation must be above 0")
    return Scaling(tuple(names.tolist()), mean, deviation)


def _network(arrays: Arrays, name: str) -> Network:
    scaling, units = _scaling(arrays, name), _array(arrays, f"{name}.bias").size
    if units > MAX_UNITS:
        raise SettingsError(f"{name} has more than the limit of {MAX_UNITS} units")
    width = len(scaling.names)
    shapes = {"hidden": (width, units), "bias": (units,), "output": (units,), "straight": (width,)}
    tables = {part: _numbers(arrays, f"{name}.{part}", shape) for part, shape in shapes.items()}
    return Network(scaling.names, scaling.mean, scaling.deviation, **tables)


def _phrase_network(arrays: Arrays) -> PhraseNetwork:
    notes, steps, first = _scaling(arrays, "notes"), _scaling(arrays, "steps"), _array(arrays, "phrase.note")
    if first.ndim != 3 or not first.size or len(first) > MAX_MEMBERS:
        raise SettingsError(f"phrase.note must be a table for each of 1 to {MAX_MEMBERS} members")
    layers = {
        name: _numbers(arrays, f"phrase.{name}", (len(first), inputs + 1, outputs))
        for name, (inputs, outputs) in layer_shapes(
            len(notes.names), len(steps.names), first.shape[2]
        ).items()
    }
    return PhraseNetwork(notes, steps, layers)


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
    with np.errstate(over="ignore"):
        table = array.astype(np.float32)
    if not (np.abs(table) <= MAX_VALUE).all():
        raise SettingsError(f"{name} holds NaN, infinity or a number beyond {MAX_VALUE:g}")
    return table
