"""`agogic render`: a performance as a file."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

from pdmfile.completion import completed
from rules.errors import SettingsError
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rendering.practice import PracticeTrack, practice_tracks
from sequencer.synth.banks import AUDIO_SUFFIXES, bank_notice, choose_bank
from tui import console
from tui.flags import inputs, options
from tui.flags.rehearsal import add_rehearsal, rehearsal_from, take_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("score", metavar="SCORE", help=inputs.SCORE_HELP)
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=Path,
        required=True,
        help="a .mid, .wav, .mp3, .flac, .ogg or .csv",
    )
    parser.add_argument(
        "--practice-tracks", action="store_true", help="write a file for each part, with that part forward"
    )
    options.add_soundfont(parser)
    options.add_performance(parser)
    add_rehearsal(parser, live=False)


def run(args: argparse.Namespace) -> None:
    from sequencer.rendering.performance import check_suffix, perform, write_performance

    is_audio = check_suffix(args.output) in AUDIO_SUFFIXES
    if args.soundfont and not is_audio:
        raise SettingsError(f"--soundfont makes a .wav or other audio file, not {args.output}")
    inputs.refuse_overwriting(args.output, inputs.inputs_of(args, args.score))
    setup = options.setup_from(args)
    piece = inputs.piece_from(args.score, args)
    commands = [*setup.commands, *setup.map_for(piece), *rehearsal_from(args, piece)]
    take = take_from(args, piece, args.score)
    if take and (setup.instrument or is_audio):
        take = take.without_instrument()
    instrument = setup.instrument or load_instrument("built-in" if is_audio else "generic")
    bank = choose_bank(args.soundfont, remember=True) if is_audio else None
    if is_audio and (notice := bank_notice(bank, piece)):
        console.say(notice)
    tracks = [PracticeTrack(args.output, ())]
    if args.practice_tracks:
        if take:
            raise SettingsError("a take has its own balance, so --practice-tracks cannot follow it")
        tracks = practice_tracks(completed(piece), args.output)
    for path, forward in tracks:
        inputs.refuse_overwriting(path, inputs.inputs_of(args, args.score))
        with console.progress(path.name) as report:
            report("Performing")
            performance = perform(piece, instrument, [*commands, *forward], take)
            report("Writing")
            write_performance(performance, path, bank, partial(_report_share, report))
        if args.practice_tracks:
            print(path)


def _report_share(report: Callable[[str], None], share: float) -> None:
    report(f"{share:.0%}")
