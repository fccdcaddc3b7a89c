"""What the keys' actions and the dialogs need of the app."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from textual.geometry import Size
from textual.screen import Screen

from tui.screen.colours import Colours
from tui.screen.controller import Controller
from tui.screen.exits import Exits
from tui.screen.main import MainScreen


class Host(Protocol):
    controller: Controller
    colours: Colours
    main: MainScreen
    exits: Exits

    @property
    def size(self) -> Size: ...

    def press(self, key: str) -> None:
        """Do what a key of the main screen does."""

    def push_screen(self, screen: Screen[None]) -> object: ...


@dataclass(frozen=True)
class Action:
    keys: tuple[str, ...]
    title: str
    run: Callable[[Host], object]
