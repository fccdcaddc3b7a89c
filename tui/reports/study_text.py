"""The report of `agogic analyse`."""

import textwrap
from collections.abc import Iterator, Sequence

from pdmfile.grid import Grid
from rules.catalogue import RULES
from rules.palettes.controls import MAIN_CONTROLS, TARGETS
from rules.training.alignment.aligner import Alignment
from sequencer.fitting.study import Study

WIDTH = 79
_SIDES = ("tempo", "level", "articulation")
_NAME, _CELL = 31, 15
_MOST_BARS = 10
_SHOWN_K = 0.05  # a rule below this on every side is only named
_MINUTE_MS = 60_000


def describe(title: str, alignment: Alignment, study: Study) -> Iterator[str]:
    yield from textwrap.wrap(title, WIDTH)
    yield ""
    yield from _notes(alignment)
    shares = (
        f"{cue} is even throughout" if share is None else f"{share:.0%} of the {cue}"
        for cue, share in study.explained.items()
    )
    yield from _entry("Explained", ", ".join(shares))
    (nearest, _), (second, _), *_ = study.emotions.items()
    yield from _entry("Emotion", f"nearest to {nearest}, and then to {second}")
    yield from _entry("Pad", "{:g},{:g} (valence, activity)".format(*study.place))
    yield ""
    yield from _main_controls(alignment, study)
    yield ""
    yield from _rules(study)


def _notes(alignment: Alignment) -> Iterator[str]:
    missing, extra = alignment.missing, alignment.extra
    paired = len(alignment.played) - len(extra)
    yield from _entry("Notes", f"{paired} paired, {len(missing)} missing, {len(extra)} extra")
    grid = Grid(alignment.piece)
    if bars := sorted({grid.measure_at(note.time_ms).number for note in missing}):
        more = f" and {len(bars) - _MOST_BARS} more" * (len(bars) > _MOST_BARS)
        yield from _entry("", f"missing or wrong in bar {', '.join(map(str, bars[:_MOST_BARS]))}{more}")
    route = [f"from {grid.measures[0].number} to {grid.measures[-1].number}"]
    for count, what in ((alignment.repeats_left_out, "repeat{} left out"), (alignment.leaps, "other jump{}")):
        route += [f"{count} {what.format('s' * (count > 1))}"] * (count > 0)
    yield from _entry("Bars", ", ".join(route))


def _main_controls(alignment: Alignment, study: Study) -> Iterator[str]:
    grid, (first, *_, last) = Grid(alignment.piece), study.student
    start_q, end_q = (grid.quarters_at(alignment.piece.notes[note.index].time_ms) for note in (first, last))
    pace = _MINUTE_MS * (end_q - start_q) / max(1.0, last.onset_ms - first.onset_ms)
    for control in MAIN_CONTROLS:
        estimate = study.estimates.get(control.name)
        words = f"{study.values[control.name]:z.{1 if control.unit == 'dB' else 2}f} {control.unit}".strip()
        if control.name == "tempo":
            words += f" the written tempo; {pace:.0f} quarter notes a minute in all"
        yield from _entry(
            control.label, words + " (this recording cannot tell)" * (not (estimate and estimate.told))
        )


def _rules(study: Study) -> Iterator[str]:
    yield f"{'k':{_NAME}}" + "".join(f"{side:>{_CELL}}" for side in _SIDES)
    unused, absent, tuned, doubted = [], [], [], False
    for rule in RULES:
        estimates = [study.estimates[name] for name in TARGETS[rule.name] if name in study.estimates]
        if not estimates:
            absent.append(rule.name)
        elif all(estimate.told and abs(estimate.value) < _SHOWN_K for estimate in estimates):
            unused.append(rule.name)
        elif "tuning" in rule.sides:
            tuned.append(f"{rule.name} {_cell(study, f'{rule.name}.tuning')}".rstrip())
        else:
            doubted |= not all(estimate.told for estimate in estimates)
            cells = "".join(f"{_cell(study, f'{rule.name}.{side}'):>{_CELL}}" for side in _SIDES)
            yield f"{rule.name:{_NAME}}{cells}".rstrip()
    yield ""
    yield from _names("Tuning", tuned)
    if study.palette.options.get("articulation") == "bresin":
        yield from _entry("Curves", "legato, staccato and repetition follow Bresin's curves")
    if doubted:
        yield from _entry("?", f"this recording cannot tell, so the k stays near that of {study.origin}")
    yield from _names("At 0", unused)
    yield from _names(
        "No effect", absent, f" (nothing in this piece for them to act on; as in {study.origin})"
    )


def _cell(study: Study, name: str) -> str:
    if estimate := study.estimates.get(name):
        return f"{study.values[name]:z.2f} " + (
            f"±{max(estimate.error, 0.01):.2f}" if estimate.told else "?    "
        )
    return ""


def _names(label: str, names: Sequence[str], remark: str = "") -> list[str]:
    return _entry(label, ", ".join(names) + remark) if names else []


def _entry(label: str, text: str) -> list[str]:
    return textwrap.wrap(
        text, WIDTH, initial_indent=f"{label:13}", subsequent_indent=" " * 13, break_on_hyphens=False
    )
