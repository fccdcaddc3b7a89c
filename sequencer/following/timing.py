"""Learning a player's timing from their run-throughs of a piece, and the file that keeps it."""

import math
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

from pdmfile.files import replacing
from pdmfile.text import path_of
from rules.config.tomlfile import known, list_of, naming, number, read_toml, text, whole
from rules.errors import SettingsError
from sequencer.following.part import Part
from sequencer.following.review import Step, usual_pace
from sequencer.solo import Stretch, Timing

VERSION = 1
_STEPS_COMMENT = "# position in quarter notes, factor on the written time to the next chord, runs"
LEAST_STEPS = 8  # in a run that we learn from
_MOST_RUNS = 4  # later runs count as much as the last of these, since a player's reading changes
_MOST_FACTOR = 2.5  # a longer step was a stop
_DOUBT_RUNS = 0.7  # our own performance counts as this many runs


def learnt(timing: Timing, part: Part, steps: Sequence[Step]) -> Timing:
    """Return a timing with one more run-through in it, or the same if that was too short."""
    if len(steps) < LEAST_STEPS:
        return timing
    usual = usual_pace(steps)
    logs = defaultdict(list)
    for step in steps:
        if 1 / _MOST_FACTOR < step.pace / usual < _MOST_FACTOR:
            logs[_position_q(part, step.chord)].append(math.log(step.pace / usual))
    found = {stretch.position_q: stretch for stretch in timing.stretches}
    # A run of one slow passage alone has a usual pace of its own, so shared steps set the scale.
    shared = [math.log(found[at].factor) - fmean(values) for at, values in logs.items() if at in found]
    shift = fmean(shared) if shared else 0.0
    for at, values in logs.items():
        old = found.get(at, Stretch(at, 1.0, 0))
        factor = _towards(old.factor, math.exp(fmean(values) + shift), old.runs)
        found[at] = Stretch(at, round(factor, 3), old.runs + 1)
    pace = _towards(timing.pace, usual / math.exp(shift), min(1, timing.runs))
    return Timing(round(pace, 3), timing.runs + 1, tuple(sorted(found.values())))


def by_chord(timing: Timing, part: Part) -> dict[int, tuple[float, float]]:
    """Each learnt chord's factor, and how far to trust it."""
    found = {stretch.position_q: stretch for stretch in timing.stretches}
    stretches = (found.get(_position_q(part, index)) for index in range(len(part.chords) if found else 0))
    return {at: (s.factor, s.runs / (s.runs + _DOUBT_RUNS)) for at, s in enumerate(stretches) if s}


def checked_timing(pace: object, runs: object, rows: Sequence[Sequence[object]]) -> Timing:
    stretches = (
        Stretch(number(at, "a position", 0, 1e7), number(factor, "a factor", 0.01, 100), _runs(count))
        for at, factor, count in rows
    )
    return Timing(number(pace, "the pace", 0.01, 100), _runs(runs), tuple(stretches))


def read_timing(path: Path, mark: str) -> Timing:
    """`mark` is the piece's fingerprint. A file that does not exist yet has no runs. Raises SettingsError."""
    if not path_of(path, SettingsError).exists():
        return Timing()
    table = read_toml(path, VERSION)
    with naming(path):
        for key in table:
            known(key, ("piece", "fingerprint", "pace", "runs", "steps"), "key of a timing")
        if text(table.get("fingerprint"), "fingerprint").strip().lower() != mark:
            name = text(table.get("piece", ""), "piece")
            raise SettingsError(f"was learnt from another piece{f', {name}' * bool(name)}; name a new file")
        rows = [list_of(row, "each step", 3) for row in list_of(table.get("steps", []), "steps")]
        return checked_timing(table.get("pace", 1), table.get("runs", 1), rows)


def write_timing(path: Path, timing: Timing, name: str, mark: str) -> None:
    import tomli_w

    head = {"version": VERSION, "piece": name, "fingerprint": mark, "pace": timing.pace, "runs": timing.runs}
    rows = "".join(f"    [{at}, {factor}, {runs}],\n" for at, factor, runs in timing.stretches)
    steps = f"{_STEPS_COMMENT}\nsteps = [\n{rows}]\n"
    with replacing(path) as draft:
        draft.write_bytes((tomli_w.dumps(head) + steps).encode())


def _position_q(part: Part, chord: int) -> float:
    return round(part.timeline.grid.quarters_at(part.positions_ms[chord]), 2)


def _towards(old: float, new: float, runs: int) -> float:
    return old * math.pow(new / old, 1 / (min(runs, _MOST_RUNS) + 1))


def _runs(value: object) -> int:
    return whole(value, "the number of runs", 1, 10**6)
