"""A few words on each palette, style or instrument."""

from collections.abc import Callable
from typing import Protocol

from rules.config.presets import Presets
from tui import console


class Described(Protocol):
    @property
    def description(self) -> str: ...


def described(presets: Presets, load: Callable[[str], Described]) -> list[tuple[str, str]]:
    rows = []
    for name in sorted(presets.paths()):
        try:
            rows.append((name, load(name).description))
        except console.MISTAKES as fault:
            rows.append((name, f"cannot be used: {fault}"))
    return rows
