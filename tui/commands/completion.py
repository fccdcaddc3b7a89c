"""`agogic completion`: a script that completes commands, flags, names and files."""

import argparse
import re
from collections.abc import Iterable

from rules.catalogue import RULES
from rules.palettes.controls import OPTIONS, TARGETS
from rules.palettes.palette_file import EMOTIONS, PALETTES, listed_palettes
from rules.styles.style_file import STYLES
from scores import bundled
from sequencer.instruments.instrument_file import INSTRUMENTS

_FILE_WORDS = ("FILE", "SCORE", "TAKE", "MODEL", ".mid")  # in a metavar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=("bash", "zsh", "fish"), help="the shell to write it for")
    parser.epilog = (
        'Load it as the shell starts: eval "$(agogic completion zsh)"; in fish, pipe it to source.'
    )


def run(args: argparse.Namespace) -> None:
    import shtab

    parser, names = args.whole_parser(), _names()
    commands = next(action for action in parser._actions if isinstance(action, argparse._SubParsersAction))
    for action in (action for command in commands.choices.values() for action in command._actions):
        kind = "score" if "SCORE" in str(action.metavar) else action.dest
        files = kind == "ab" or any(word in str(action.metavar) for word in _FILE_WORDS)
        if kind in names:
            vars(action)["complete"] = _completer(kind, names[kind], files)
        elif files:
            vars(action)["complete"] = shtab.FILE
    print(shtab.complete(parser, args.shell))


def _names() -> dict[str, Iterable[str]]:
    return {
        "score": [piece.name for piece in bundled.pieces()],
        "palette": listed_palettes(),
        "ab": PALETTES.paths(),
        "instrument": INSTRUMENTS.paths(),
        "style": STYLES.paths(),
        "emotion": EMOTIONS,
        "k": [f"{name}=" for name in (*TARGETS, *OPTIONS)],
        "spotlight": [rule.name for rule in RULES],
        "out": ("synth", "virtual", "none"),
    }


def _completer(kind: str, names: Iterable[str], files: bool) -> dict[str, object]:
    words = " ".join(
        name for name in names if re.fullmatch(r"[\w.=-]+", name)
    )  # a user's may be no shell word
    function = f"_agogic_{kind}"
    preamble = {
        "bash": f'{function}() {{ compgen -W "{words}" -- "$1"; ' + 'compgen -f -- "$1"; ' * files + "}",
        "zsh": f"{function}() {{ compadd -- {words}; " + "_files; " * files + "}",
    }
    fish = words + " (__fish_complete_path (commandline -ct))" * files
    return {"bash": function, "zsh": function, "fish": fish, "preamble": preamble}
