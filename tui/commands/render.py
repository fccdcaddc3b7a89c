"""`agogic render`: a performance as a file."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

from pdmfile.completion import completed
from rules.errors import SettingsError
from sequencer.commands import Rehearse
from sequencer.instruments.instrument_file import load_instrument
from sequencer.instruments.programs import with_sounds
from sequencer.rendering.practice import PracticeTrack, practice_tracks
from sequencer.synth.banks import AUDIO_SUFFIXES, bank_notice, choose_bank
from tui import console
from tui.flags import inputs, options
from tui.flags.rehearsal import add_rehearsal, rehearsal_from, take_from

_LESSON = ".html"
_KINDS = ".mid, .wav, .mp3, .flac, .ogg, .csv, or .html for a lesson to send"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("score", metavar="SCORE", help=inputs.SCORE_HELP)
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=Path,
        required=True,
        help=f"a {_KINDS}",
    )
    parser.add_argument(
        "--practice-tracks", action="store_true", help="write a file for each part, with that part forward"
    )
    parser.add_argument(
        "--versions",
        metavar="NAMES",
        help="the other emotions or palettes in a .html (default: deadpan,sad,happy)",
    )
    options.add_soundfont(parser)
    options.add_performance(parser)
    add_rehearsal(parser, live=False)


def run(args: argparse.Namespace) -> None:
    from sequencer.rendering.performance import perform, write_performance

    is_lesson = args.output.suffix.lower() == _LESSON
    is_audio = is_lesson or args.output.suffix.lower() in AUDIO_SUFFIXES
    _check_flags(args, is_lesson=is_lesson, is_audio=is_audio)
    inputs.refuse_overwriting(args.output, inputs.inputs_of(args, args.score))
    setup = options.setup_from(args)
    piece = inputs.piece_from(args.score, args)
    commands = [*setup.commands, *setup.map_for(piece), *rehearsal_from(args, piece)]
    take = take_from(args, piece, args.score)
    if take and (setup.instrument or is_audio):
        take = take.without_instrument()
    instrument = setup.instrument or load_instrument("built-in" if is_audio else "generic")
    bank = choose_bank(args.soundfont, remember=True) if is_audio else None
    chosen = [c.changes.get("sound", {}) for c in commands if isinstance(c, Rehearse)]
    sounds = chosen[-1] if chosen else {}
    if is_audio and (notice := bank_notice(bank, with_sounds(completed(piece), sounds))):
        console.say(notice)
    if is_lesson:
        from tui.web.lesson import write_lesson

        with console.progress(args.output.name) as report:
            write_lesson(args.output, piece, instrument, commands, take, args.versions, bank, report)
        return
    tracks = (
        practice_tracks(completed(piece), args.output)
        if args.practice_tracks
        else [PracticeTrack(args.output, ())]
    )
    for path, forward in tracks:
        inputs.refuse_overwriting(path, inputs.inputs_of(args, args.score))
        with console.progress(path.name) as report:
            report("Performing")
            performance = perform(piece, instrument, [*commands, *forward], take)
            report("Writing")
            write_performance(performance, path, bank, partial(_report_share, report))
        if args.practice_tracks:
            print(path)


def _check_flags(args: argparse.Namespace, *, is_lesson: bool, is_audio: bool) -> None:
    from sequencer.rendering.performance import SUFFIXES

    if not is_lesson and args.output.suffix.lower() not in SUFFIXES:
        raise SettingsError(f"{args.output}: the name must end in {_KINDS}")
    if args.soundfont and not is_audio:
        raise SettingsError(f"--soundfont makes a .wav or other audio file, not {args.output}")
    if args.versions is not None and not is_lesson:
        raise SettingsError(f"--versions is for a .html lesson, not {args.output}")
    if args.practice_tracks and is_lesson:
        raise SettingsError("--practice-tracks writes sound or MIDI files, not a lesson")
    if args.practice_tracks and args.take:
        raise SettingsError("a take has its own balance, so --practice-tracks cannot follow it")


def _report_share(report: Callable[[str], None], share: float) -> None:
    report(f"{share:.0%}")
