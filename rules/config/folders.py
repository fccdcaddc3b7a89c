"""Where the user's settings and our cache are kept."""

import os
from pathlib import Path


def config_folder() -> Path:
    return _folder("AGOGIC_CONFIG_DIR", "user_config_path")


def cache_folder() -> Path:
    return _folder("AGOGIC_CACHE_DIR", "user_cache_path")


def _folder(variable: str, platform_folder: str) -> Path:
    if chosen := os.environ.get(variable):
        return Path(chosen)
    import platformdirs

    return Path(getattr(platformdirs, platform_folder)("agogic", appauthor=False))
