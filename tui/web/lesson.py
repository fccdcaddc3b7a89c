"""One file that needs nothing else: the score, and the sound of a few performances to switch between."""

import base64
import hashlib
import json
import pickle
import re
import tempfile
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from string import Template
from typing import Any

from pdmfile.completion import completed
from pdmfile.files import replacing
from pdmfile.piece import Piece
from scores.errors import ScoreError, ScoreWarning
from sequencer.commands import Command
from sequencer.errors import OutputError
from sequencer.instruments.instrument import Instrument
from sequencer.rendering.performance import Performance, perform
from sequencer.synth.audio_file import write_audio
from sequencer.synth.banks import Bank
from sequencer.takes.take import Take
from sequencer.timeline import Timeline
from tui.web.engraving.lines import Line
from tui.web.files import FOLDER, music_font
from tui.web.jobs import Engrave, Worker
from tui.web.titles import title_of
from tui.web.versions import clock_of, expression_of, versions_named

WIDTHS = (10_500, 20_000)  # for a phone, and for anything larger
MAX_MINUTES = 60  # of sound, all versions together
_SCRIPTS = ("places.js", "expression.js", "line.js", "score.js", "touch.js", "versions.js", "lesson.js")
_LESS_THAN = "\\u003c"  # so that no title or lyric can end the element that holds it
_MAILED_BYTES = 20 * 2**20


def write_lesson(
    path: Path,
    piece: Piece,
    instrument: Instrument,
    commands: Sequence[Command],
    take: Take | None = None,
    versions: str | None = None,
    bank: Bank | None = None,
    report: Callable[[str], None] = lambda stage: None,
) -> None:
    """The first version follows `commands` and `take`. `versions` names the others, between commas."""
    others = versions_named(versions)
    report("Performing")
    performances = {"Lesson" if take else "Played": perform(piece, instrument, commands, take)}
    performances |= {name: perform(piece, instrument, [*commands, *more]) for name, more in others.items()}
    if not all(performance.notes for performance in performances.values()):
        raise OutputError(f"{path}: no note is played, so there is nothing to make a lesson of")
    if (minutes := sum(each.length_ms for each in performances.values()) / 60_000) > MAX_MINUTES:
        raise OutputError(
            f"{path}: its versions last {minutes:.0f} minutes, past the limit of {MAX_MINUTES}; "
            "choose a passage with --from and --to, or fewer --versions"
        )
    with replacing(path) as draft:
        report("Engraving")
        timeline = Timeline(piece)
        data = {
            "title": title_of(piece),
            "layouts": _layouts(completed(piece)),
            "versions": [_version(name, each, timeline, bank, report) for name, each in performances.items()],
        }
        if (size := draft.write_bytes(_page(data).encode())) > _MAILED_BYTES:
            advice = "which is too much for most e-mail; --from, --to or fewer --versions make it smaller"
            warnings.warn(f"{path}: has {size / 1e6:.0f} MB, {advice}", ScoreWarning, stacklevel=2)


def _layouts(piece: Piece) -> list[list[Line]]:
    worker, music = Worker(), pickle.dumps(piece)
    try:
        return [list(worker.run(Engrave(music, width))) for width in WIDTHS]
    except ScoreError as fault:
        said = f"the lesson has a piano roll, since the score could not be engraved: {fault}"
        warnings.warn(said, ScoreWarning, stacklevel=3)
        return [list(worker.run(Engrave(music, width, as_roll=True))) for width in WIDTHS]
    finally:
        worker.close()


def _version(
    name: str, performance: Performance, timeline: Timeline, bank: Bank | None, report: Callable[[str], None]
) -> dict[str, Any]:
    messages = [(message.time_ms, message.data) for message in performance.messages]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "version.mp3")
        write_audio(messages, path, bank, lambda share: report(f"{name} {share:.0%}"))
        sound = base64.b64encode(path.read_bytes()).decode()
    clock = clock_of(performance)
    return {"name": name, "clock": clock, "expression": expression_of(performance, timeline), "sound": sound}


def _page(data: dict[str, Any]) -> str:
    """The script is our modules joined. The policy lets nothing else run, and nothing be fetched."""
    modules = ((FOLDER / name).read_text("utf-8") for name in _SCRIPTS)
    script = "".join(re.sub(r"^import .*\n", "", text, flags=re.MULTILINE) for text in modules)
    text = json.dumps(data, separators=(",", ":"))
    style = "".join((FOLDER / name).read_text("utf-8") for name in ("score.css", "lesson.css"))
    style += music_font() * ("Leipzig" in text)
    policy = f"default-src 'none'; script-src {_hash(script)}; style-src {_hash(style)}; "
    parts = {
        "policy": policy + "media-src blob:; font-src data:; img-src data:",
        "style": f"<style>{style}</style>",
        "data": f'<script id="data" type="application/json">{text.replace("<", _LESS_THAN)}</script>',
        "script": f'<script type="module">{script}</script>',
    }
    return Template((FOLDER / "lesson.html").read_text("utf-8")).substitute(parts)


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
