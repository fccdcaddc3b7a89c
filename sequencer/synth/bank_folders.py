"""Where people have SoundFonts already."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

from rules.config.folders import config_folder


def own_folder() -> Path:
    return config_folder() / "soundfonts"


def system_folders() -> Iterator[Path]:
    """AGOGIC_SOUNDFONT_PATH, a list of folders like PATH, takes their place."""
    if (chosen := os.environ.get("AGOGIC_SOUNDFONT_PATH")) is not None:
        yield from map(Path, filter(None, chosen.split(os.pathsep)))
        return
    for root, pattern in _places(sys.platform):
        yield from sorted(
            Path(os.path.expanduser(root)).glob(pattern), reverse=True
        )  # the newest version first


def _places(platform: str) -> list[tuple[str, str]]:
    if platform == "win32":
        roots = [os.environ.get(name) for name in ("PROGRAMFILES", "PROGRAMFILES(X86)")]
        return [(root, "MuseScore*/sound") for root in roots if root]
    if platform == "darwin":
        apps = [
            (root, "MuseScore*.app/Contents/Resources/sound") for root in ("/Applications", "~/Applications")
        ]
        return [*apps, ("~/Library/Audio/Sounds", "Banks")]
    flatpak = "flatpak/app/org.musescore.MuseScore/current/active/files/share/mscore*/sound"
    return [
        *(
            (root, pattern)
            for root in ("~/.local/share", "/usr/local/share", "/usr/share")
            for pattern in ("mscore*/sound", "sounds/sf[23]", "soundfonts")
        ),
        *((root, flatpak) for root in ("~/.local/share", "/var/lib")),
    ]
