"""`agogic accompany`: play the other parts with a soloist, who is live or recorded."""

import argparse
from dataclasses import replace

from rules.errors import SettingsError
from tui import console
from tui.commands import play
from tui.flags import inputs, options
from tui.flags.rehearsal import rehearsal_from, take_from
from tui.flags.solo import add_solo, mode_from, read_solo

_LIVE_FLAGS = ("out", "osc", "control", "record", "web", "paused")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scores", metavar="SCORE", nargs=1, help=inputs.SCORE_HELP)
    add_solo(parser)
    play.add_live(parser)


def run(args: argparse.Namespace) -> int | None:
    mode_from(args)
    if args.baton not in (None, "off") or args.hold_fermatas:
        raise SettingsError("the soloist gives the beat and holds the fermatas, so there is no baton")
    if args.timing:
        solo = [args.from_file] if args.from_file else []
        inputs.refuse_overwriting(args.timing, [*inputs.inputs_of(args, *args.scores), *solo])
    if args.from_file:
        return _from_file(args)
    if args.output:
        raise SettingsError("-o goes with --from-file; to keep a live performance, use --record TAKE")
    return play.run(args)


def _from_file(args: argparse.Namespace) -> int:
    from sequencer.following.part import Part
    from sequencer.following.review import review
    from sequencer.following.timing import learnt, read_timing, write_timing
    from sequencer.instruments.instrument_file import load_instrument
    from sequencer.remote.soloist import delay_advice
    from sequencer.rendering.accompanying import accompany
    from sequencer.rendering.performance import check_suffix, write_performance
    from sequencer.synth.banks import AUDIO_SUFFIXES, choose_bank
    from sequencer.takes.take import fingerprint
    from sequencer.timeline import Timeline
    from tui.reports.review_text import review_lines

    _check_files(args)
    is_audio = check_suffix(args.output) in AUDIO_SUFFIXES
    setup, solo, mode = options.setup_from(args), read_solo(args.from_file), mode_from(args)
    piece = inputs.piece_from(args.scores[0], args)
    part, mark = Part(Timeline(piece), args.part), fingerprint(piece)
    if args.timing:
        mode = replace(mode, timing=read_timing(args.timing, mark))
    commands = [*setup.commands, *setup.map_for(piece), *rehearsal_from(args, piece)]
    take = take_from(args, piece, args.scores[0])
    instrument = setup.instrument or load_instrument("built-in" if is_audio else "generic")
    bank = choose_bank(args.soundfont, remember=True) if is_audio else None
    for advice in delay_advice(instrument, mode):
        console.say(advice)
    with console.progress(args.output.name) as report:
        report("Following")
        played = accompany(
            piece, instrument, commands, mode, solo, take.without_instrument().cues if take else ()
        )
        report("Writing")
        write_performance(played, args.output, bank, lambda share: report(f"{share:.0%}"))
    transposition = int(float(args.transpose or 0))
    found = review(
        part, [(time_ms, n.pitch - transposition) for time_ms, n in solo if n.velocity], mode.timing.pace
    )
    print(*review_lines(found), sep="\n")
    if args.timing and found.fits and not mode.practice:
        write_timing(args.timing, learnt(mode.timing, part, found.steps), piece.name, mark)
    return 0


def _check_files(args: argparse.Namespace) -> None:
    if not args.output:
        raise SettingsError("--from-file needs -o FILE for the accompaniment")
    for flag in _LIVE_FLAGS:
        if getattr(args, flag, None):
            raise SettingsError(f"--{flag} is for a live soloist, and does not go with --from-file")
    read = [*inputs.inputs_of(args, *args.scores), args.from_file, *([args.timing] if args.timing else [])]
    inputs.refuse_overwriting(args.output, read)
