"""`agogic calibrate`: a profile for one's own piano, found by ear."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

from pdmfile.files import plain
from pdmfile.piece import Piece
from rules.errors import SettingsError
from sequencer import commands as c
from sequencer.errors import OutputError
from sequencer.instruments import calibration
from sequencer.instruments.instrument import Instrument
from sequencer.instruments.instrument_file import INSTRUMENTS, load_instrument, suggest_instrument
from sequencer.live.preferences import load_preferences, remember
from sequencer.live.session import Session
from sequencer.outputs.output import NONE, SYNTH, is_port

T = TypeVar("T")
_POLL_S = 0.1
_YES, _NO, _AGAIN = ("y", "yes"), ("n", "no"), ("r", "repeat", "")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", metavar="OUT", help="part of the piano's port name, virtual or raw:PATH (default: the "
        "last port chosen); see `agogic ports`")  # fmt: skip
    add("--instrument", metavar="NAME|FILE", help="the profile to start from; see `agogic presets`")
    add("--name", metavar="NAME", help="what to call the new profile")


def run(args: argparse.Namespace) -> None:
    out = args.out or load_preferences().output or SYNTH
    if out.strip().lower() in (SYNTH, NONE):
        raise SettingsError("name the piano's port with --out; `agogic ports` lists them")
    base = load_instrument(args.instrument) if args.instrument else None
    session = Session(load_instrument("generic"), own_process=True)
    try:
        session.use_output(out)
        output = session.report.output
        print(plain(f"Calibrating the piano on {output}. Ctrl-C stops, and saves nothing."))
        usual = load_preferences().instruments.get(output) or suggest_instrument(output) or "generic"
        base = base or _ask_until("Start from which profile?", usual, load_instrument)
        path = (
            _free_place(args.name) if args.name else _ask_until("Name the new one:", "my-piano", _free_place)
        )
        session.send(c.UseInstrument(calibration.unguarded(base)))
        softest, gap_ms = calibration.with_margins(*_measure(session, base))
    finally:
        session.close()
    calibration.save_profile(path, base, softest, gap_ms)
    print(f"\nWith a margin for safety, the softest velocity is {softest} and the gap {gap_ms} ms.")
    print(plain(f"Saved as {path}"))
    print(plain(f'Use it with: agogic play SCORE --instrument "{path.stem}"'))
    if is_port(output):
        remember(instruments={**load_preferences().instruments, output: path.stem})
        print("It is now also the usual profile for this port.")


def _measure(session: Session, base: Instrument) -> tuple[int, int]:
    keys, strikes = len(calibration.SOFT_KEYS), calibration.STRIKES
    print(f"\n1. The softest velocity. {keys} keys are played in turn, from low to high.")
    _ask("Keep off the keys and pedals, and press Enter to begin.")
    softest = calibration.softest_velocity(base, partial(_hears, session, f"Did all {keys} notes sound?"))
    print(f"The softest that sounds is {softest}.")
    print(f"\n2. The re-strike gap. A low key and then a high one are each struck {strikes} times.")
    _ask("Press Enter to begin.")
    question = f"Did both keys sound all {strikes} times?"
    gap_ms = calibration.shortest_gap_ms(base, softest, partial(_hears, session, question))
    print(f"The shortest gap that works is {gap_ms} ms.")
    return softest, gap_ms


def _hears(session: Session, question: str, piece: Piece) -> bool:
    reply = _AGAIN[0]
    while reply not in (*_YES, *_NO):
        if reply in _AGAIN:
            _play(session, piece)
        reply = _ask(f"{question} [y]es, [n]o or [r]epeat:").lower()
    return reply in _YES


def _play(session: Session, piece: Piece) -> None:
    session.load(piece)
    session.send(c.Play())
    session.sync()
    while not session.wait_for(session.is_over, _POLL_S):
        if trouble := session.death or session.report.fault:
            raise OutputError(f"{trouble}; nothing was saved")


def _free_place(name: str) -> Path:
    path = INSTRUMENTS.place_for(name)
    if path.exists() and _ask(f"{path.stem} exists already. Replace it? [y/N]").lower() not in _YES:
        raise SettingsError(f"{path.stem} is kept as it is; choose another name")
    return path


def _ask_until(question: str, usual: str, accept: Callable[[str], T]) -> T:
    while True:
        reply = _ask(f"{question} [{usual}]") or usual
        try:
            return accept(reply)
        except SettingsError as fault:
            print(plain(str(fault)))


def _ask(question: str) -> str:
    try:
        return input(f"{plain(question)} ").strip()
    except EOFError:
        print()
        raise SettingsError("the answers ran out; nothing was saved") from None
