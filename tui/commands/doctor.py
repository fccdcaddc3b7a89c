"""`agogic doctor`: why is it silent? The report is plain text, to paste into a bug report."""

import argparse
import os
import re
from contextlib import closing

from pdmfile.piece import Note, Piece
from sequencer import commands as c
from sequencer.errors import OutputError
from sequencer.instruments.instrument import Instrument
from sequencer.live.clock import RealClock
from sequencer.live.session import Session
from sequencer.outputs.midi_system import NoSuchPortError, PortName
from sequencer.outputs.output import SYNTH, open_output
from sequencer.synth.banks import choose_bank
from sequencer.synth.checkup import check_sound
from tui.reports import checkup
from tui.reports.checkup import Finding
from tui.reports.listing import print_listing

_CHORD, _CHORD_MS = (48, 60, 64, 67), 1500
_PATIENCE_S = 10.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--chord", action="store_true", help="also play a test chord")
    add("--out", metavar="OUT", help="the output to check (default: the last one chosen, or synth)")
    add("--instrument", metavar="NAME|FILE", help="the profile to check (default: the one last used there)")


def run(args: argparse.Namespace) -> int:
    """The status is 1 if the output cannot be used. Nothing is remembered."""
    preferences, settings = checkup.check_settings()
    outputs, midi = checkup.check_midi()
    findings = [checkup.check_versions(), settings, *midi, *(Finding(*each) for each in check_sound())]
    findings.append(checkup.check_timer(RealClock()))
    name, works = args.out or preferences.output or SYNTH, True
    try:
        with closing(open_output(name, append=True)) as output:
            name = output.name
        findings.append(checkup.check_output(name, outputs))
    except OutputError as fault:
        findings.append(_failure(name, fault, outputs))
        works = False
    instrument, profile = checkup.check_instrument(name, args.instrument or preferences.instruments.get(name))
    findings.append(profile)
    if args.chord and works:
        try:
            findings.append(_play_chord(name, instrument))
        except OutputError as fault:
            findings.append(checkup.finding_of("Test chord", fault))
            works = False
    print_listing("What was found", [(each.subject, _private(each.found)) for each in findings])
    if mends := [(each.subject, _private(each.mend)) for each in findings if each.mend]:
        print_listing("What to try", mends)
    if works and not args.chord:
        print("Add --chord to play a test chord.")
    return int(not works)


def _failure(name: str, fault: OutputError, outputs: list[PortName]) -> Finding:
    finding = checkup.finding_of("Output", fault)
    mend = finding.mend
    if isinstance(fault, NoSuchPortError):
        mend = "connect that instrument, or choose one of the MIDI outputs above, or synth, with --out"
    elif name.strip().lower() == SYNTH and outputs:
        mend = checkup.check_output(SYNTH, outputs).mend or mend
    return Finding("Output", f"{name} cannot be used: {finding.found}", mend)


def _play_chord(output: str, instrument: Instrument) -> Finding:
    notes = tuple(Note(time_ms=0, pitch=pitch, length_ms=_CHORD_MS) for pitch in _CHORD)
    with closing(Session(instrument, own_process=True)) as session:
        session.bank = choose_bank() if output == SYNTH else None
        session.use_output(output, append=True)
        session.load(Piece(notes=notes))
        session.send(c.Play())
        session.sync()
        session.wait_for(lambda: session.is_over() or bool(session.report.fault), _PATIENCE_S)
        if trouble := session.death or session.report.fault:
            raise OutputError(trouble)
    channel = instrument.channel or 1
    mend = (
        "turn up the volume, and see which speaker the computer uses"
        if output == SYNTH
        else f"turn up the volume, set the instrument to receive on channel {channel}, and on a Disklavier "
        'set "MIDI IN Port" to USB or MIDI, whichever cable you use'
    )
    found = f"C major was sent on channel {channel} at velocity {instrument.velocity(0)}"
    return Finding("Test chord", found, f"if you heard nothing, {mend}")


def _private(text: str) -> str:
    """The home folder has the user's name in it."""
    home = os.path.expanduser("~").rstrip("/\\")
    return re.sub(rf"{re.escape(home)}(?=[/\\])", "~", text) if home else text
