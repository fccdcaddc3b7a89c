"""The picture that `agogic analyse` draws: the student over the model, bar by bar."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.ticker import FuncFormatter, MaxNLocator

from pdmfile.grid import Grid
from pdmfile.piece import Piece
from sequencer.events import Played
from sequencer.fitting.study import Study
from tui.reports.chart import HEADING_INCHES, INCHES_PER_BAR, PANEL_INCHES, WIDTH_INCHES
from tui.reports.chart_style import BLUE, GREEN, MUTED, ORANGE, PURPLE, figure_for
from tui.reports.curves import Floats, curves_of

# Each panel's unit, colour, cue, and the least height of its axis, so that a flat curve looks flat.
_PANELS = {
    "Tempo": ("quarters a minute", BLUE, "timing", 10),
    "Level": ("dB", ORANGE, "loudness", 6),
    "Articulation": ("% of length held", GREEN, "articulation", 20),
    "Melody lead": ("ms early", PURPLE, "", 10),
}
_MOST_DOTS = 100


def draw_study(path: Path, title: str, piece: Piece, study: Study) -> None:
    """Write the chart as .png or .svg."""
    grid = Grid(piece)
    numbers = [measure.number for measure in grid.measures]
    edges_ms = np.array([*(measure.start_ms for measure in grid.measures), grid.length_ms + 1])
    student, model = (_by_bar(piece, played, edges_ms) for played in (study.student, study.model))
    shown = [name for name in _PANELS if np.isfinite(student[name]).any()]
    width = float(np.clip(INCHES_PER_BAR * len(numbers), *WIDTH_INCHES))
    height = (PANEL_INCHES + HEADING_INCHES) * len(shown) + 2 * HEADING_INCHES
    with figure_for(path, title, (width, height)) as figure:
        panels = figure.subplots(len(shown), sharex=True, squeeze=False)[:, 0]
        for axes, name in zip(panels, shown, strict=True):
            unit, colour, cue, least = _PANELS[name]
            dot = "o" if len(numbers) <= _MOST_DOTS else ""
            axes.plot(student[name], color=colour, linewidth=1.6, marker=dot, markersize=3, label="student")
            axes.plot(model[name], color=MUTED, linewidth=3.5, alpha=0.45, zorder=1.9, label="model")
            low, high = axes.get_ylim()
            spare = max(least - (high - low), 0) / 2
            share = study.explained.get(cue)
            heading = name if share is None else f"{name}: {share:.0%} explained"
            axes.set(title=heading, ylabel=unit, ylim=(low - spare, high + spare))
            axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
            axes.grid()
            axes.tick_params(labelbottom=True)
            axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0).set_in_layout(
                False
            )
        last = panels[-1]
        last.xaxis.set_major_locator(MaxNLocator(round(2 * width), steps=[1, 2, 4, 8, 10], integer=True))
        last.xaxis.set_major_formatter(
            FuncFormatter(lambda at, _: str(numbers[round(at)]) if 0 <= round(at) < len(numbers) else "")
        )
        last.set(xlim=(-0.5, len(numbers) - 0.5), xlabel="Bar")


def _by_bar(piece: Piece, played: Sequence[Played], edges_ms: Floats) -> dict[str, Floats]:
    # A recording does not show its hammers' delays apart, so the model's are left in as well.
    notes = [replace(note, delay_ms=0.0) for note in played]
    apart = curves_of(piece, notes, edges_ms)
    unmarked = replace(piece, notes=tuple(replace(note, melody=False) for note in piece.notes))
    together = curves_of(unmarked, notes, edges_ms)
    curves = apart.tempo_qpm, *together.level_db.values(), *together.held_percent.values(), apart.lead_ms
    return dict(zip(_PANELS, curves, strict=True))
