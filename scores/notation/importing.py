"""Importing partitura without its side effects, and without the libraries that reading never calls."""

import sys
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any

# If partitura can import this, it downloads a SoundFont.
_BLOCKED = "fluidsynth"
# Reading never calls these, and they are half of the time that partitura takes to import.
_DEFERRED = ("scipy.signal", "scipy.optimize")


class _Deferred(ModuleType):
    """Stands in for a module, which is imported when one of its functions is first called."""

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name.startswith("__"):
            raise AttributeError(name)
        return lambda *args, **options: getattr(import_module(self.__name__), name)(*args, **options)


def import_partitura() -> ModuleType:
    if "partitura" in sys.modules:
        return import_module("partitura")
    try:
        return _import_with({name: _Deferred(name) for name in _DEFERRED if name not in sys.modules})
    except Exception:  # some release wants more of them than functions
        for name in [name for name in sys.modules if name.startswith("partitura.")]:
            del sys.modules[name]
        return _import_with({})


def _import_with(stand_ins: dict[str, Any]) -> ModuleType:
    stand_ins[_BLOCKED] = None  # which makes its import fail
    before = {name: sys.modules[name] for name in stand_ins if name in sys.modules}
    sys.modules.update(stand_ins)
    try:
        return import_module("partitura")
    finally:
        for name in stand_ins:
            del sys.modules[name]
        sys.modules.update(before)
