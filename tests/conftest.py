from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The reference data and measuring tools, which are not ours to ship."""
    if not (SHARED / "data").is_dir():
        pytest.skip("the reference data is not in ../shared")
    return SHARED


@pytest.fixture(autouse=True)
def own_folders(tmp_path_factory, monkeypatch):
    """Keep every test away from the user's settings and cache."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("AGOGIC_CONFIG_DIR", str(home / "config"))
    monkeypatch.setenv("AGOGIC_CACHE_DIR", str(home / "cache"))
