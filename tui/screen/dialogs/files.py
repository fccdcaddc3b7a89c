"""Choosing a file: by walking through folders, or by typing a path."""

import os
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import count, islice
from pathlib import Path

from pdmfile.files import plain
from tui.screen.dialogs.chooser import choose, matching
from tui.screen.dialogs.menu import Item
from tui.screen.host import Host

_MOST_ENTRIES = 5000  # that are read of one folder


@dataclass(frozen=True)
class Browser:
    app: Host
    title: str
    suffixes: Collection[str]
    use: Callable[[Path], object]
    offers: Sequence[Item] = ()  # shown above the first folder's files
    suits: Callable[[Path], bool] = lambda _: True

    def show(self, folder: Path = Path()) -> None:
        entries = lru_cache(maxsize=8)(self._entries)

        def listing(text: str) -> list[Item]:
            typed = os.path.expanduser(text.strip().strip("'\""))
            where, name = os.path.split(typed)
            if not where:
                found = matching([*self.offers, *entries(folder)], name)
            else:
                found = matching(entries(folder / where), name)
            if os.path.isfile(folder / typed) and name not in (item.label for item in found):
                found.insert(0, Item(name, "", partial(self.use, folder / typed)))
            return found

        choose(self.app, self.title, listing, "Type to search, or give a path")

    def _entries(self, folder: Path) -> list[Item]:
        try:
            whole = Path(os.path.abspath(folder))
            with os.scandir(folder) as entries:
                names = [entry.name for entry in islice(entries, _MOST_ENTRIES) if entry.name[0] != "."]
        except (OSError, ValueError) as fault:
            return [Item(f"{folder} cannot be read: {getattr(fault, 'strerror', fault)}")]
        names.sort(key=str.casefold)
        enter = replace(self, offers=()).show
        folders = [name for name in names if os.path.isdir(whole / name)]
        files = [
            name for name in names if Path(name).suffix.lower() in self.suffixes and self.suits(whole / name)
        ]
        return [
            Item(f"In {whole}"),
            *(Item(name, "", partial(self.use, folder / name)) for name in files if name not in folders),
            *(Item(f"{name}{os.sep}", "", partial(enter, whole / name)) for name in folders),
            Item(f"..{os.sep}", "", partial(enter, whole.parent), sentence="The folder above this one."),
        ]


def unused_name(stem: str, suffix: str) -> str:
    """A name in the present folder that no file has."""
    return next(name for number in count(1) if not os.path.lexists(name := f"{plain(stem)}-{number}{suffix}"))
