"""The `agogic` command: finding the subcommand, and turning a user's mistakes into a line or two."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module

COMMANDS = {
    "demo": "play a bundled piece at once, the pad touring the emotions",
    "play": "play and conduct a score",
    "render": "write a performance as .mid, .wav or .csv",
    "compile": "write a score and its rule columns as a .pdm file",
    "plot": "draw a performance's tempo, level, articulation and lead",
    "inspect": "show the melody, chords and phrases found in a score",
    "analyse": "read a recording back into sliders, and save them as a palette",
    "learn": "train a performer on your own scores and recordings",
    "listen": "run a blind listening test, or sum up its answers",
    "calibrate": "find your piano's softest note and quickest repeat, and save a profile",
    "ports": "list the MIDI ports and other outputs",
    "rules": "list the rules and settings",
    "scores": "list the bundled pieces",
    "presets": "list the palettes, styles and instruments",
    "completion": "print a shell completion script",
}
_NEGATIVE = re.compile(r"-[\d.]")
_INTERRUPTED = 130


def build_parser(only: str | None = None) -> argparse.ArgumentParser:
    """With `only`, the other commands' modules are not loaded, so that a start stays quick."""
    parser = argparse.ArgumentParser(
        prog="agogic",
        description="Plays a score as a musician would, while you conduct. With no command, choose a piece.",
        epilog="`agogic COMMAND --help` tells more.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        subparser = commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
        if only in (None, name):
            import_module(f"tui.commands.{name}").add_arguments(subparser)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    # A pool of threads would slow the start and compete with the scheduler.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    words = joined(sys.argv[1:] if argv is None else argv)
    try:
        return _run(words or ["play"])
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def _run(words: list[str]) -> int:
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
            status: int | None = import_module(f"tui.commands.{args.command or 'play'}").run(args)
        except console.MISTAKES as fault:
            console.say(str(fault))
            return 1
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
