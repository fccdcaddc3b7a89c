"""Deltas and k-values to timed MIDI: the engine, instruments, outputs and remote control."""

from typing import TYPE_CHECKING

from sequencer.errors import OutputError

if TYPE_CHECKING:
    from sequencer.player import Player, read_set_list, render

__all__ = ["OutputError", "Player", "read_set_list", "render"]


def __getattr__(name: str) -> object:
    # Lazy, so that the synthesiser's process does not load the engine.
    if name in __all__:
        from sequencer import player

        return getattr(player, name)
    raise AttributeError(f"module 'sequencer' has no attribute {name!r}")
