"""Reading a score in a process of its own, so that the readers' libraries and memory go when it ends."""

import argparse
import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path

from pdmfile.piece import Piece
from rules.loading import locate
from scores.errors import ScoreError, ScoreWarning
from tui import console
from tui.flags import inputs

_LIGHT = (".pdm", ".mus")  # read sooner than a process could start


def piece_from_process(
    source: str, args: argparse.Namespace, progress: Callable[[str], None] | None = None
) -> Piece:
    """As `inputs.piece_from`."""
    if progress is None:
        with console.progress(Path(source).name) as report:
            return piece_from_process(source, args, report)
    if locate(source).suffix.lower() in _LIGHT:
        return inputs.piece_from(source, args, progress)
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(source, args, sender), name="reader", daemon=True)
    process.start()
    sender.close()
    try:
        while not isinstance(item := receiver.recv(), Piece):
            if isinstance(item, Warning):
                warnings.warn(item, stacklevel=2)
            elif isinstance(item, Exception):
                raise item
            else:
                progress(item)
    except EOFError:
        raise ScoreError(f"{source}: the process that was reading it has died") from None
    finally:
        process.kill()
        process.join()
        receiver.close()
    return item


def _serve(source: str, args: argparse.Namespace, sender: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # that is for the parent to act on
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with console.warnings_shown(lambda text: sender.send(ScoreWarning(text))):
        try:
            sender.send(inputs.piece_from(source, args, sender.send))
        except console.MISTAKES as fault:
            sender.send(fault)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
