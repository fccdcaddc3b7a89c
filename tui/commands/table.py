"""Every command. Its module is imported only when it is used, so that a start stays quick."""

import argparse
from types import ModuleType

COMMANDS = {
    "demo": "play a bundled piece at once, the pad touring the emotions",
    "play": "play and conduct a score",
    "accompany": "play the other parts with a live or recorded soloist",
    "render": "write a performance as .mid, .mp3, .wav, .csv and more",
    "compile": "write a score and its rule columns as a .pdm file",
    "plot": "draw a performance's tempo, level, articulation and lead",
    "inspect": "show the melody, chords and phrases found in a score",
    "analyse": "read a recording back into sliders, and save them as a palette",
    "learn": "train a performer on your own scores and recordings",
    "listen": "run a blind listening test, or sum up its answers",
    "calibrate": "find your piano's softest note and quickest repeat, and save a profile",
    "ports": "list the MIDI ports and other outputs",
    "doctor": "find out why there is no sound, and play a test chord",
    "rules": "list the rules and settings",
    "scores": "list the bundled pieces",
    "presets": "list the palettes, emotions, styles, instruments and sounds",
    "completion": "print a shell completion script",
}


def build_parser(only: str | None = None) -> argparse.ArgumentParser:
    """With `only`, the other commands get no arguments."""
    parser = argparse.ArgumentParser(
        prog="agogic",
        description="Plays a score as a musician would, while you conduct. With no command, choose a piece.",
        epilog="`agogic COMMAND --help` tells more.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    parser.set_defaults(whole_parser=build_parser)  # for `completion`, which cannot import this module
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        subparser = commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
        if only in (None, name):
            module_of(name).add_arguments(subparser)
    return parser


def module_of(name: str) -> ModuleType:
    module: ModuleType
    match name:
        case "demo":
            import tui.commands.demo as module
        case "play":
            import tui.commands.play as module
        case "accompany":
            import tui.commands.accompany as module
        case "render":
            import tui.commands.render as module
        case "compile":
            import tui.commands.compile as module
        case "plot":
            import tui.commands.plot as module
        case "inspect":
            import tui.commands.inspect as module
        case "analyse":
            import tui.commands.analyse as module
        case "learn":
            import tui.commands.learn as module
        case "listen":
            import tui.commands.listen as module
        case "calibrate":
            import tui.commands.calibrate as module
        case "ports":
            import tui.commands.ports as module
        case "doctor":
            import tui.commands.doctor as module
        case "rules":
            import tui.commands.rules as module
        case "scores":
            import tui.commands.scores as module
        case "presets":
            import tui.commands.presets as module
        case "completion":
            import tui.commands.completion as module
    return module
