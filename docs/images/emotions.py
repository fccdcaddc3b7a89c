"""Draw emotions.png: one piece in the six emotions, side by side.

usage: python docs/images/emotions.py
"""

from pathlib import Path

import numpy as np
from matplotlib import colormaps, colors

from rules.loading import load_piece
from rules.palettes.palette_file import EMOTIONS, load_emotion, load_palette
from sequencer import commands as c
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rendering.performance import perform
from sequencer.timeline import Timeline
from tui.reports.chart_style import BLUE, GREEN, MUTED, ORANGE, figure_for
from tui.reports.curves import curves_of, edges_of

PIECE, TITLE = "traumerei", "Schumann's Träumerei in six emotions"
ROLL_BARS, CURVE_BARS = 2, 8
SHADE = colors.Normalize(-24, 12)  # dB


def main() -> None:
    timeline = Timeline(load_piece(PIECE))
    piece, grid = timeline.piece, timeline.grid
    roll_ms, end_ms = timeline.place(ROLL_BARS + 1), timeline.place(CURVE_BARS + 1)
    edges_ms = edges_of(grid)
    bars = [
        bar + (beat - 1) / grid.measure_at(ms).meter[0]
        for ms in edges_ms[:-1]
        for bar, beat in [grid.bar_and_beat(ms)]
    ]
    shown = int(np.searchsorted(edges_ms, end_ms))
    with figure_for(Path(__file__).with_suffix(".png"), TITLE, (13, 7.5)) as figure:
        panels = figure.subplots(4, len(EMOTIONS), sharex="row", sharey="row", height_ratios=(1.5, 1, 1, 1))
        for emotion, (roll, *plots) in zip(EMOTIONS, panels.T, strict=True):
            setup = [*c.use_palette(load_palette("default")), c.use_emotion(load_emotion(emotion))]
            played = perform(piece, load_instrument("generic"), setup).notes
            for note in (each for each in played if piece.notes[each.index].time_ms < roll_ms):
                length_s, shade = (
                    (note.offset_ms - note.onset_ms) / 1000,
                    colormaps["Greys"](SHADE(note.level_db)),
                )
                roll.barh(note.pitch, length_s, 1.1, note.onset_ms / 1000, color=shade)
            roll.set(title=emotion.capitalize(), xlabel="seconds")
            curves = curves_of(piece, played, edges_ms)
            deadpan = curves.written_qpm[0], 0, 100
            lines = curves.tempo_qpm, curves.level_db["melody"], curves.held_percent["melody"]
            for plot, line, colour, plain in zip(plots, lines, (BLUE, ORANGE, GREEN), deadpan, strict=True):
                known = np.flatnonzero(np.isfinite(line[:shown]))
                plot.axhline(plain, color=MUTED, linewidth=0.8, linestyle=":")
                plot.plot(np.take(bars, known), line[known], color=colour)
                plot.set_xticks(range(1, CURVE_BARS + 1))
                plot.grid(axis="y")
            plots[-1].set_xlabel("bar")
        labels = (
            f"keys, to bar {ROLL_BARS}\n(darker is louder)",
            "tempo\n(quarters a minute)",
            "melody's level\n(dB)",
            "melody held\n(% of written)",
        )
        for panel, label in zip(panels[:, 0], labels, strict=True):
            panel.set_ylabel(label)


if __name__ == "__main__":
    main()
