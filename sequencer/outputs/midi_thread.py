"""One lasting thread for CoreMIDI, which updates its list of ports only on the thread of its first client."""

import sys
import threading
from collections.abc import Callable
from functools import wraps
from queue import SimpleQueue
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

_jobs: SimpleQueue[tuple[Callable[[], Any], SimpleQueue[Any]]] = SimpleQueue()
_starting = threading.Lock()


def on_midi_thread(function: Callable[P, T]) -> Callable[P, T]:
    """On macOS, have each call made on that thread, and wait for it."""

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        if sys.platform == "darwin" and threading.current_thread() is not _thread:
            with _starting:
                if _thread.ident is None:
                    _thread.start()
            answers: SimpleQueue[T | Exception] = SimpleQueue()
            _jobs.put((lambda: function(*args, **kwargs), answers))
            if isinstance(answer := answers.get(), Exception):
                raise answer
            return answer
        return function(*args, **kwargs)

    return call


def _serve() -> None:
    while True:
        job, answers = _jobs.get()
        try:
            answers.put(job())
        except Exception as fault:
            answers.put(fault)


# Not an executor's thread, which would be gone before a script's Player is closed at exit.
_thread = threading.Thread(target=_serve, name="midi", daemon=True)
