"""The picture that `agogic plot` draws: phrases, then the curves over the bars, then each rule's share."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from pdmfile.files import plain
from pdmfile.grid import Grid
from pdmfile.piece import Piece
from rules.catalogue import RULES
from tui.reports.chart_style import BLUE, FAINT, GREEN, INK, MUTED, ORANGE, PURPLE, figure_for
from tui.reports.curves import Curves, Floats, Shares

WIDTH_INCHES = (10.0, 18.0)
INCHES_PER_BAR = 0.12
PANEL_INCHES, PHRASES_INCHES, SHARE_INCHES, HEADING_INCHES = 1.35, 0.75, 0.32, 0.45
NARROWEST_ARC_INCHES = 0.1
NARROWEST_RULING_INCHES = 0.4
TICK_INCHES = 0.5
PHRASE_NAMES = {4: "section", 5: "phrase", 6: "subphrase", 7: "motif"}


def draw(path: Path, piece: Piece, curves: Curves, shares: Shares | None = None, settings: str = "") -> None:
    """Write the chart as .png or .svg. `settings` says in a few words how the piece was played."""
    grid = Grid(piece)
    width = float(np.clip(INCHES_PER_BAR * len(grid.measures), *WIDTH_INCHES))
    edges_q = np.array([grid.quarters_at(edge_ms) for edge_ms in curves.edges_ms])
    phrases = _phrases(piece, grid)
    blocks = _share_blocks(shares) if shares else []
    heights = [PHRASES_INCHES] * bool(phrases) + [PANEL_INCHES] * 4
    heights += [SHARE_INCHES * len(rows) for _, _, rows, _ in blocks]
    size = width, sum(heights) + HEADING_INCHES * (len(heights) + 2)
    with figure_for(path, piece.name, size) as figure:
        panels = list(figure.subplots(len(heights), sharex=True, height_ratios=heights))
        if phrases:
            _arcs(panels.pop(0), _wide_enough(phrases, NARROWEST_ARC_INCHES / width))
        _performance(panels[:4], edges_q, curves)
        for axes, block in zip(panels[4:], blocks, strict=True):
            _shares(axes, edges_q, *block)
        ruled = _wide_enough(phrases, NARROWEST_RULING_INCHES / width)
        for axes in panels:
            axes.tick_params(labelbottom=True)
            for start_q, _ in ruled.get(5, ruled.get(4, []))[1:]:
                axes.axvline(start_q, color=MUTED, linewidth=0.5, alpha=0.45, zorder=1)
        _number_bars(panels[-1], grid, width)
        panels[-1].set(xlim=(edges_q[0], edges_q[-1]), xlabel="Bar")
        figure.supxlabel(plain(settings)[:160], x=0.99, ha="right", size=8, color=MUTED)


def _performance(panels: list[Axes], edges_q: Floats, curves: Curves) -> None:
    tempo, level, articulation, lead = panels
    middles_q = (edges_q[:-1] + edges_q[1:]) / 2
    tempo.stairs(curves.written_qpm, edges_q, baseline=None, color=MUTED, ls=(0, (4, 3)), label="written")
    tempo.fill_between(middles_q, curves.written_qpm, curves.tempo_qpm, color=BLUE, alpha=0.12, linewidth=0)
    _lines(tempo, middles_q, {"played": curves.tempo_qpm}, BLUE)
    _lines(level, middles_q, curves.level_db, ORANGE)
    _lines(articulation, middles_q, curves.held_percent, GREEN)
    articulation.axhline(100, color=MUTED, linewidth=0.8, linestyle=(0, (4, 3)))
    if np.isfinite(curves.lead_ms).any():
        lead.bar(middles_q, np.nan_to_num(curves.lead_ms), 0.7 * np.diff(edges_q), color=PURPLE, alpha=0.8)
    else:
        note = "no melody note starts together with another note"
        lead.text(0.5, 0.75, note, ha="center", color=MUTED, transform=lead.transAxes)
    lead.axhline(0, color=MUTED, linewidth=0.8)
    # The last figure is the least height of an axis, so that a flat curve looks flat.
    for axes, title, unit, least in (
        (tempo, "Tempo", "quarters a minute", 10),
        (level, "Level", "dB", 6),
        (articulation, "Articulation", "% of length held", 20),
        (lead, "Melody lead", "ms early", 10),
    ):
        low, high = axes.get_ylim()
        spare = max(least - (high - low), 0) / 2
        axes.set(title=title, ylabel=unit, ylim=(low - spare * (low != 0), high + spare))
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.grid(axis="y")
        if axes is not lead:
            legend = axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)
            legend.set_in_layout(False)


def _lines(axes: Axes, middles_q: Floats, lines: Mapping[str, Floats], colour: str) -> None:
    """Draw the first line boldly, and any other behind it."""
    sparse = len(middles_q) <= 64
    for rank, (name, values) in enumerate(lines.items()):
        known = np.isfinite(values)
        # A line carries on over a long note, and breaks where its voices rest for longer.
        shown = known | (np.convolve(np.pad(known, 2), np.ones(5), "valid") == 0)
        axes.plot(
            middles_q[shown],
            values[shown],
            label=name,
            color="#98a0aa" if rank else colour,
            linewidth=(1.1 if rank else 1.7) * (1 if sparse else 0.8),
            marker="o",
            markersize=3 if sparse else 1,
            zorder=3 - rank / 2,
        )


def _phrases(piece: Piece, grid: Grid) -> dict[int, list[tuple[float, float]]]:
    """Return each level's phrases, from and to in quarter notes."""
    phrases: dict[int, list[tuple[float, float]]] = {}
    for phrase in sorted(piece.phrases, key=lambda phrase: phrase.level):
        if phrase.level in PHRASE_NAMES and phrase.length_ms > 0:
            span = grid.quarters_at(phrase.time_ms), grid.quarters_at(phrase.time_ms + phrase.length_ms)
            phrases.setdefault(phrase.level, []).append(span)
    return phrases


def _wide_enough(
    phrases: dict[int, list[tuple[float, float]]], share: float
) -> dict[int, list[tuple[float, float]]]:
    """Leave out the levels whose phrases take less than a share of the width."""
    return {level: spans for level, spans in phrases.items() if len(spans) * share <= 1}


def _arcs(axes: Axes, phrases: dict[int, list[tuple[float, float]]]) -> None:
    along = (1 - np.cos(np.linspace(0, np.pi, 33))) / 2
    for row, (level, spans) in enumerate(reversed(phrases.items())):
        rise = row + 0.8 * (1 - (2 * along - 1) ** 2) ** 0.6
        arcs = [np.column_stack([start_q + along * (end_q - start_q), rise]) for start_q, end_q in spans]
        colour = INK if level <= 5 else MUTED
        axes.add_collection(LineCollection(arcs, colors=colour, linewidths=1.5 - 0.27 * (level - 4)))
    axes.set_yticks(np.arange(len(phrases)) + 0.4, [PHRASE_NAMES[level] for level in reversed(phrases)])
    axes.set(title="Phrases", ylim=(-0.1, max(len(phrases), 1)))
    axes.spines["bottom"].set_visible(False)
    axes.tick_params(bottom=False)


def _share_blocks(shares: Shares) -> list[tuple[str, str, Mapping[str, Floats], str]]:
    blocks = (
        ("tempo", "%", shares.tempo_percent, BLUE),
        ("level", " dB", shares.level_db, ORANGE),
        ("articulation", "%", shares.held_percent, GREEN),
        ("delay", " ms", shares.swing_ms, BLUE),
        ("tuning", " cents", shares.tuning_cents, PURPLE),
    )
    return [block for block in blocks if block[2]]


def _shares(
    axes: Axes, edges_q: Floats, side: str, unit: str, rows: Mapping[str, Floats], colour: str
) -> None:
    """Draw a strip for each rule, with its peak at the right."""
    labels = {rule.name: rule.label for rule in RULES}
    values = np.nan_to_num(np.array(list(rows.values())))
    peaks = values[np.arange(len(values)), np.abs(values).argmax(axis=1)]
    # One scale for all, set so that a single fermata does not flatten the rest.
    full = np.quantile(np.abs(values), 0.95, axis=1).max() or np.abs(peaks).max()
    for row, strip in enumerate(values):
        axes.axhline(-row, color=FAINT, linewidth=0.8, zorder=1)
        axes.stairs(
            np.clip(strip / full, -1, 1) * 0.48 - row,
            edges_q,
            baseline=-row,
            fill=True,
            color=colour,
            snap=False,
        )
    places = -np.arange(len(rows))
    axes.set_yticks(places, [labels.get(name, plain(name)[:24]) for name in rows])
    axes.set(title=f"Each rule's share of the {side}", ylim=(0.4 - len(rows), 0.6))
    axes.set_title(
        f"strips are cut at ±{full:.3g}{unit}; peaks at the right", loc="right", size=8, weight=400
    )
    right = axes.secondary_yaxis("right")
    right.set_yticks(places, [f"{peak:+z.1f}{unit}".replace("-", "−") for peak in peaks])
    right.spines[:].set_visible(False)


def _number_bars(axes: Axes, grid: Grid, width: float) -> None:
    """Number every bar, or every 2nd, 4th, 8th and so on, as printed."""
    bars = [measure for measure in grid.measures if not measure.skipped_q]
    room_q = grid.quarters_at(grid.length_ms) * TICK_INCHES / width
    step = 1
    while len(bars) / step > width / TICK_INCHES:
        step *= 2
    numbered = bars[:1]
    for bar in bars[step::step]:
        if bar.start_q - numbered[-1].start_q >= 0.7 * room_q:  # short bars would crowd their numbers
            numbered.append(bar)
    axes.set_xticks([bar.start_q for bar in numbered], [str(bar.number) for bar in numbered])
