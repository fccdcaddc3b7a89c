"""`agogic listen`: blind listening tests."""

import argparse
import sys
from datetime import datetime
from pathlib import Path
from random import Random

from pdmfile.files import plain
from rules.config.tomlfile import spelled, whole
from rules.errors import SettingsError
from rules.palettes.palette import Palette
from rules.palettes.palette_file import load_palette
from scores.errors import ScoreError
from sequencer.errors import OutputError
from tui import console
from tui.commands import play
from tui.flags import inputs, options
from tui.listening.answers import prepare, read_answers
from tui.listening.summary import summarise
from tui.listening.trials import AB, CHOICE, EMOTION, LEVER, plan

_LEAD = "lead"  # both parts of Bjurling's test
_CHORDAL_PIECES = ["traumerei", "mozart-k331", "chorale", "minuet", "greensleeves"]
_MAJOR_AND_MINOR = ["minuet", "greensleeves"]  # Bresin used one of each
_MAX_SEED = 999_999_999  # a spreadsheet keeps every digit of this


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scores", metavar="SCORE", nargs="*", help=f"{inputs.SCORE_HELP} (default: bundled pieces)")
    add("--test", type=spelled, choices=(_LEAD, LEVER, CHOICE, EMOTION), help="lead is Bjurling's test of "
        "melody lead, whose two parts are lever and choice; emotion is Bresin's (default: lead)")  # fmt: skip
    add("--ab", nargs=2, metavar=("A", "B"), help="compare two palettes blind, by name or file")
    add("--answers", metavar="FILE", type=Path, default=Path("listening.csv"), help="the .csv that answers "
        "are added to (default: listening.csv)")  # fmt: skip
    add("--summary", action="store_true", help="print what the answers add up to, and exit")
    add("--listener", metavar="NAME", help="saved with each answer (default: the time of the sitting)")
    add("--seed", metavar="N", help="repeats an order of trials (default: a new order)")
    add("--palette", metavar="NAME|FILE", default="default", help="what the leads and emotions are laid over")
    add("--out", metavar="OUT", help="part of a MIDI port's name, synth, virtual or raw:PATH, as for play; "
        "none rehearses the test in silence")  # fmt: skip
    add("--instrument", metavar="NAME|FILE", help="what will play it; see `agogic presets`")
    options.add_soundfont(parser)


def run(args: argparse.Namespace) -> int:
    if args.summary:
        if args.scores:
            raise SettingsError("--summary takes no score; name the file with --answers FILE")
        print(*summarise(read_answers(args.answers)), sep="\n")
        return 0
    if args.ab and args.test:
        raise SettingsError("--ab is a test of its own; leave out --test")
    tests = [AB] if args.ab else [LEVER, CHOICE] if args.test in (None, _LEAD) else [args.test]
    scores = list(dict.fromkeys(args.scores)) or (_MAJOR_AND_MINOR if EMOTION in tests else _CHORDAL_PIECES)
    seed = Random().randint(0, _MAX_SEED) if args.seed is None else whole(args.seed, "--seed", 0, _MAX_SEED)
    trials = plan(tests, len(scores), load_palette(args.palette), _rivals(args.ab or []), Random(seed))
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        raise SettingsError("a listening test needs a terminal; only --summary works without one")
    from tui.listening.app import ListeningApp
    from tui.listening.sitting import Sitting
    from tui.running.live_run import LiveRun
    from tui.running.terminal import Terminal, errors_hidden

    live_run = LiveRun(as_for_play(args, scores), when_orphaned=Terminal().restore)
    try:
        live_run.refuse_overwriting(args.answers)
        live_run.prepare()
        if live_run.silence:
            raise OutputError(f"{live_run.silence}. A listening test needs sound; `--out none` rehearses one")
        while live_run.session.notices:
            console.say(live_run.session.notices.popleft())
        for index, score in enumerate(scores):
            live_run.go_to(index)
            if not live_run.session.piece.notes:
                raise ScoreError(f"{score}: has no notes to listen to")
        prepare(args.answers)
        listener = args.listener or f"sitting of {datetime.now():%Y-%m-%d %H:%M:%S}"
        sitting = Sitting(live_run, trials, args.answers, listener, seed)
        app = ListeningApp(sitting)
        with errors_hidden():
            app.run()
    finally:
        live_run.close()
    print(plain(f"{sitting.done} of {len(trials)} answers were added to {args.answers} (seed {seed})."))
    return app.return_code or 0


def as_for_play(args: argparse.Namespace, scores: list[str]) -> argparse.Namespace:
    """The flags of `agogic play` that give the same output and instrument."""
    parser = argparse.ArgumentParser()
    play.add_arguments(parser)
    parser.set_defaults(scores=scores, out=args.out, instrument=args.instrument, soundfont=args.soundfont)
    return parser.parse_args([])


def _rivals(sources: list[str]) -> dict[str, Palette]:
    rivals = {source: load_palette(source) for source in sources}
    if len(rivals) < len(sources):
        raise SettingsError("--ab needs two different palettes")
    return rivals
