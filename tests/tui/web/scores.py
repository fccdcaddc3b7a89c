"""Small scores for the web page's tests."""

import pickle

from pdmfile.completion import completed
from rules.loading import load_piece
from tui.web.jobs import Engrave
from tui.web.worker import results_of

MARKUP = '</script><img src=x onerror="window.ran=1"> & <b>'


def note(step, more="", length=4):
    pitch = f"<pitch><step>{step}</step><octave>4</octave></pitch>" if step else "<rest/>"
    return f"<note>{pitch}<duration>{length}</duration><type>whole</type>{more}</note>"


def musicxml(folder, *bars, title="Study"):
    opening = (
        "<attributes><divisions>1</divisions><time><beats>4</beats><beat-type>4</beat-type></time>"
        '<clef><sign>G</sign><line>2</line></clef></attributes><sound tempo="120"/>'
    )
    measures = "".join(
        f'<measure number="{n}">{opening * (n == 1)}{bar}</measure>' for n, bar in enumerate(bars, 1)
    )
    path = folder / "study.musicxml"
    path.write_text(
        f'<?xml version="1.0" encoding="UTF-8"?><score-partwise version="4.0"><work><work-title>{title}'
        '</work-title></work><part-list><score-part id="P1"><part-name>Voice</part-name></score-part>'
        f'</part-list><part id="P1">{measures}</part></score-partwise>',
        "utf-8",
    )
    return path


def song_with_markup(folder):
    words = MARKUP.replace("&", "&amp;").replace("<", "&lt;")
    return musicxml(folder, note("C", f"<lyric><text>{words}</text></lyric>"), note("D"), title=words)


def engraved(source, width=18_000, **reading):
    piece = completed(load_piece(source, **reading))
    return piece, list(results_of(Engrave(pickle.dumps(piece), width)))


def passes(lines):
    """Every pass through a bar, in time order."""
    return sorted((bar for line in lines for bar in line["bars"]), key=lambda bar: bar["stops"][0])
