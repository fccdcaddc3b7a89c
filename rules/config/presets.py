"""Finding a palette, instrument or style by name or path, among ours and the user's."""

import os
from dataclasses import dataclass
from pathlib import Path

from pdmfile.text import path_of
from rules.config.folders import config_folder
from rules.config.tomlfile import known, made, spelled
from rules.errors import SettingsError

_UNFIT = set('/\\:*?"<>|')


@dataclass(frozen=True)
class Presets:
    what: str  # "palette"; the user's folder is its plural
    bundled: Path

    def paths(self) -> dict[str, Path]:
        """Ours and then the user's. The user's wins a name, so that a new one of ours never hides it."""
        folders = self.bundled, self._own_folder()
        return {spelled(path.stem): path for folder in folders for path in sorted(folder.glob("*.toml"))}

    def find(self, source: str | os.PathLike[str], beside: Path | None = None) -> Path:
        """A known name, or a path, which a file may give from its own folder `beside`."""
        path_of(source, SettingsError)
        name = os.fspath(source)
        path, paths = Path(beside or "", os.path.expanduser(name)), self.paths()
        if isinstance(source, str) and spelled(name) in paths:
            return paths[spelled(name)]
        if path.suffix or len(Path(name).parts) > 1 or os.path.isfile(path):
            return path
        sibling = Path(f"{path}.toml")
        return sibling if os.path.isfile(sibling) else paths[known(name, paths, self.what)]

    def place_for(self, name: str) -> Path:
        """Where the user's own of this name is saved."""
        name = name.strip()
        if not name or name[0] == "." or len(name) > 60 or not name.isprintable() or _UNFIT & set(name):
            raise SettingsError(
                f"{name!r} cannot name a {self.what}; use up to 60 letters, digits and spaces"
            )
        taken = self.paths().get(spelled(name))
        if taken and taken.parent == self.bundled:
            raise SettingsError(f"{name!r} is a bundled {self.what}; choose another name")
        return taken or made(self._own_folder()) / f"{name}.toml"

    def _own_folder(self) -> Path:
        return config_folder() / f"{self.what}s"
