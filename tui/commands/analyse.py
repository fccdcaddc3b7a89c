"""`agogic analyse`: a recording read back into sliders."""

import argparse
from dataclasses import replace
from pathlib import Path

from pdmfile.files import plain
from rules.errors import SettingsError
from rules.palettes.palette_file import save_palette
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rehearsal import checked
from tui import console
from tui.commands.plot import SUFFIXES
from tui.flags import inputs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("score", metavar="SCORE", help=inputs.SCORE_HELP)
    add("recording", metavar="PERFORMANCE.mid", type=Path, help="a MIDI recording of all or part of it")
    add("-o", "--output", metavar="FILE", type=Path, help="save the settings as a palette (.toml)")
    add("--plot", metavar="FILE", type=Path, help="draw the student over the model (.png or .svg)")
    add("--instrument", metavar="NAME|FILE", default="generic", help="what it was played on, which turns "
        "velocities into dB; see `agogic presets`")  # fmt: skip
    add("--model", metavar="FILE", type=Path, help="the learned performer, from `agogic learn`")
    add("--seed", metavar="N", default=0, help="of a render that has imprecision (default 0)")


def run(args: argparse.Namespace) -> None:
    for output, suffixes in ((args.output, (".toml",)), (args.plot, SUFFIXES)):
        if output and output.suffix.lower() not in suffixes:
            raise SettingsError(f"{output}: the name must end in {' or '.join(suffixes)}")
        if output:
            inputs.refuse_overwriting(output, [args.recording, *inputs.inputs_of(args, args.score)])
    instrument, seed = load_instrument(args.instrument), checked({"seed": args.seed})["seed"]
    with console.progress(args.recording.name) as report:
        from rules.training.alignment.aligner import align_recording
        from sequencer.fitting.study import study
        from tui.reports.study_text import describe

        alignment = align_recording(args.score, args.recording, model=args.model, progress=report)
        report("Fitting the rules")
        found = study(alignment, instrument, seed)
    title = plain(f"{alignment.piece.name or Path(args.score).stem}, as played in {args.recording.name}")
    print(*describe(title, alignment, found), sep="\n")
    if args.output:
        save_palette(replace(found.palette, description=f"In the manner of {title}"), args.output)
        print(plain(f"Saved the palette. Hear it with: agogic play SCORE --palette {args.output}"))
    if args.plot:
        with console.progress(args.plot.name) as report:
            report("Drawing")
            from tui.reports.study_chart import draw_study

            draw_study(args.plot, title, alignment.piece, found)
