"""The `agogic` command: finding the subcommand, and turning a user's mistakes into a line or two."""

import atexit
import gc
import os
import re
import sys
from collections.abc import Sequence

from tui.commands.table import COMMANDS, build_parser, module_of

_NEGATIVE = re.compile(r"-[\d.]")
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    # A pool of threads would slow the start and compete with the scheduler.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    atexit.register(gc.freeze)  # or the last collection would walk a whole piece, for nothing
    words = joined(sys.argv[1:] if argv is None else argv)
    try:
        return _run(words or ["play"])
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def _run(words: list[str]) -> int:
    from pdmfile.files import guard_drafts
    from tui import console

    parser = build_parser(words[0])
    if words[0] not in COMMANDS and os.path.isfile(words[0]):
        parser.error(f"say what to do with the file, such as: agogic play {words[0]}")
    args = parser.parse_args(words)
    if args.version:
        from importlib.metadata import version

        print(f"agogic {version('agogic')}")
        return 0
    with console.warnings_shown():
        try:
            status: int | None = module_of(args.command or "play").run(args)
        except console.MISTAKES as fault:
            console.say(str(fault))
            return 1
        except OSError as fault:  # such as a name that is too long, which even a look at a file can raise
            if fault.filename is None or isinstance(fault, BrokenPipeError):
                raise
            console.say(f"{fault.filename}: {fault.strerror}")
            return 1
        finally:
            guard_drafts()  # a save that was begun in the interface goes on after it
    sys.stdout.flush()
    return status or 0


def joined(words: Sequence[str]) -> list[str]:
    """argparse takes the value in `--pad -1,1` for a flag, unless it is joined to its own."""
    result: list[str] = []
    for word in words:
        if result and _NEGATIVE.match(word) and re.fullmatch(r"--[a-z-]+", result[-1]):
            result[-1] += f"={word}"
        else:
            result.append(word)
    return result
