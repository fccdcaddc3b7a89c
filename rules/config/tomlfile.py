"""Reading and writing the versioned TOML files that people keep."""

import math
import re
import tomllib
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from numbers import Real
from pathlib import Path
from typing import Any

from pdmfile.files import plain, replacing
from pdmfile.text import may_be_shift_jis, read_bytes, read_text
from rules.errors import SettingsError

MAX_BYTES = 4 * 2**20
_PLACE = re.compile(r"line (\d+)")
_KEY = re.compile(r"^[^\"'=\n]*=\s*", re.MULTILINE)
_BOOLEAN = re.compile(r"^([\w\"'. -]+=\s*)(true|false)(?=\s*(#|$))", re.IGNORECASE | re.MULTILINE)
_HINTS = {
    r"=\s*[-+]?\d+,\d": "write decimals with a point",
    "[“”‘’]": 'use straight quotes (")',
    "\u2212": "use - as minus",
}


def read_toml(path: Path, version: int) -> dict[str, Any]:
    """Return a file's table, with its keys in our spelling and without its `version`."""
    text = read_text(path, MAX_BYTES, SettingsError)
    text = _KEY.sub(lambda match: match[0].replace("\u00a0", " "), text)  # as pasted from a web page
    text = _BOOLEAN.sub(lambda match: match[1] + match[2].lower(), text)
    with naming(path):
        try:
            table: dict[str, Any] = _respelled(tomllib.loads(text))
        except RecursionError:
            raise SettingsError("is nested too deeply") from None
        except SettingsError:
            raise
        except ValueError as fault:
            if may_be_shift_jis(read_bytes(path, MAX_BYTES, SettingsError)):
                raise SettingsError(
                    f"is not valid TOML: {fault}; if it is Shift-JIS, save it as UTF-8"
                ) from None
            raise SettingsError(f"is not valid TOML: {fault}{_hint(text, str(fault))}") from None
        if not table:
            raise SettingsError("is empty")
        if whole(table.pop("version", 1), "version", 1, 10**6) > version:
            raise SettingsError("was written by a newer Agogic; upgrade to read it")
    return table


def write_toml(path: Path, version: int, table: Mapping[str, Any]) -> None:
    import tomli_w

    with replacing(path) as draft:
        draft.write_bytes(tomli_w.dumps({"version": version, **table}).encode())


def made(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as fault:
        raise SettingsError(f"{folder}: cannot be made: {fault.strerror}") from None
    return folder


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put a place in front of any SettingsError from the block."""
    try:
        yield
    except SettingsError as fault:
        raise SettingsError(f"{place}: {fault}") from None


def spelled(name: str) -> str:
    """A name in our spelling: lower case, with hyphens."""
    if not isinstance(name, str):
        raise SettingsError(f"{repr(name)[:40]} is not a name")
    return re.sub(r"[\s_]+", "-", unicodedata.normalize("NFKC", name).strip().lower())


def known(name: str, names: Collection[str], what: str, listed_by: str = "") -> str:
    """Return the name in our spelling, or fail with the nearest, all of them, or what lists them."""
    if spelled(name) in names:
        return spelled(name)
    from difflib import get_close_matches

    near = get_close_matches(spelled(name), list(names), n=1)
    choices = f"`{listed_by}` lists them" if listed_by else f"choose from {', '.join(names)}"
    mend = f"did you mean {near[0]}?" if near and len(names) > 12 else choices
    raise SettingsError(f"unknown {what} {name[:60]!r}; {mend}")


def number(value: object, what: str, low: float, high: float) -> float:
    """Return a number from a file or as typed, if it is within its range."""
    try:
        if isinstance(value, bool) or not isinstance(value, Real | str):
            raise ValueError
        result = float(value.replace("\u2212", "-").replace("_", "?") if isinstance(value, str) else value)
    except (ValueError, OverflowError):
        comma = "; write decimals with a point" if re.search(r"\d,\d", str(value)) else ""
        raise SettingsError(f"{what} is {repr(value)[:40]}, which is not a number{comma}") from None
    if not math.isfinite(result):
        raise SettingsError(f"{what} is {result}, which is not a finite number")
    if not low <= result <= high:
        raise SettingsError(f"{what} is {result:.10g}, but must be from {low:.10g} to {high:.10g}")
    return result


def whole(value: object, what: str, low: int, high: int) -> int:
    result = number(value, what, low, high)
    if result != int(result):
        raise SettingsError(f"{what} is {result:g}, but must be a whole number")
    return int(result)


def flag(value: object, what: str) -> bool:
    word = spelled(str(value))
    if word not in ("true", "on", "yes", "false", "off", "no"):
        raise SettingsError(f"{what} is {repr(value)[:40]}, but must be true or false")
    return word in ("true", "on", "yes")


def text(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise SettingsError(f"{what} must be text in quotes")
    return plain(value)


def table_of(value: object, what: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise SettingsError(f"{what} must be a table, such as [{what}]")
    return value


def list_of(value: object, what: str, length: int | None = None) -> list[Any]:
    if not isinstance(value, list) or length not in (None, len(value)):
        raise SettingsError(
            f"{what} must be a list{f' of {length} values' if length else ''} in square brackets"
        )
    return value


def _respelled(value: Any) -> Any:
    if isinstance(value, list):
        return [_respelled(item) for item in value]
    if not isinstance(value, dict):
        return value
    table = {}
    for key, item in value.items():
        if spelled(key) in table:
            raise SettingsError(f"{key!r} is given twice")
        table[spelled(key)] = _respelled(item)
    return table


def _hint(source: str, fault: str) -> str:
    place = _PLACE.search(fault)
    line = source.split("\n")[int(place[1]) - 1 if place else -1]
    return next((f"; {hint}" for pattern, hint in _HINTS.items() if re.search(pattern, line)), "")
