"""`agogic play`: play and conduct."""

import argparse
import sys
from pathlib import Path

from rules.errors import SettingsError
from tui.flags import inputs, options
from tui.flags.rehearsal import add_rehearsal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scores",
        metavar="SCORE",
        nargs="*",
        help=f"{inputs.SCORE_HELP}; or a take, or a set list's .toml; several make a set",
    )
    add_live(parser)


def add_live(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", metavar="OUT", help="part of a MIDI port's name, synth, virtual, raw:PATH or none "
        "(default: the last one chosen, or synth)")  # fmt: skip
    add("--no-tui", action="store_true", help="play with no interface, and exit at the end")
    add("--paused", action="store_true", help="wait for space (enter, with --no-tui) before each piece")
    add("--osc", metavar="PORT", help="take OSC on this UDP port; HOST:PORT listens beyond loopback")
    add("--web", metavar="PORT", help="serve a music stand for a browser on this port (0 takes any); "
        "HOST:PORT, such as 0.0.0.0:8000, lets phones in")  # fmt: skip
    add("--control", metavar="PORT", help="take knobs and taps from the MIDI input with this in its name")
    add("--record", metavar="TAKE", type=Path, help="save every move and tap in this file")
    options.add_soundfont(parser)
    options.add_performance(parser)
    add_rehearsal(parser, live=True)


def run(args: argparse.Namespace, *, touring: bool = False) -> int:
    from tui.running.live_run import LiveRun

    headless = args.no_tui or not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty())
    if headless and not (args.scores or args.take):
        raise SettingsError(
            "name a score to play, such as `agogic play traumerei`; `agogic --help` tells more"
        )
    if not headless:
        from tui.screen.launch import play_on_screen

        return play_on_screen(args, touring=touring)
    from tui.running.headless import play_headless

    live_run = LiveRun(args)
    try:
        live_run.prepare(touring=touring)
        status = play_headless(live_run)
    finally:
        live_run.close()
    live_run.session.check_recording()
    return status
