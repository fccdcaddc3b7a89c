"""MuseScore's own files, turned into MusicXML by the MuseScore that is installed."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from scores.errors import ScoreError
from scores.files.text import read_bytes

PATIENCE_S = 120

# The newest first, since it opens the files of the others.
_COMMANDS = (
    *(
        "mscore4portable",
        "musescore4",
        "mscore4",
        "MuseScore4",
        "org.musescore.MuseScore",
        "mscore",
        "musescore",
    ),
    *("musescore3", "mscore3", "MuseScore3"),
)
_EXPORT = "in MuseScore choose File > Export > MusicXML, and open that"


def find_musescore() -> str | None:
    """Return the program that AGOGIC_MUSESCORE names, or else one on the path or in its usual folder."""
    if named := os.environ.get("AGOGIC_MUSESCORE"):
        return shutil.which(named)
    programs = Path(os.environ.get("PROGRAMFILES", "C:/Program Files"))
    usual = [
        str(place)
        for n in (4, 3)
        for place in (
            f"/Applications/MuseScore {n}.app/Contents/MacOS/mscore",
            programs / f"MuseScore {n}/bin/MuseScore{n}.exe",
        )
    ]
    return next(filter(None, map(shutil.which, (*_COMMANDS, *usual))), None)


def as_musicxml(path: Path) -> bytes:
    program = find_musescore()
    if program is None:
        raise ScoreError(f"{path}: a MuseScore file, but MuseScore was not found; install it, or {_EXPORT}")
    # On Linux it would otherwise need a screen.
    environment = {"QT_QPA_PLATFORM": "offscreen"} if sys.platform == "linux" else {}
    try:
        with tempfile.TemporaryDirectory() as folder:
            output = Path(folder) / "score.musicxml"
            subprocess.run(
                [program, "-o", str(output), os.path.abspath(path)],
                env=environment | dict(os.environ),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                timeout=PATIENCE_S,
                check=False,  # some releases fail on their way out, with the file written
            )
            if output.exists() and (data := read_bytes(output)):
                return data
        cause = "could not open it; it may be damaged, or from a newer MuseScore"
    except subprocess.TimeoutExpired:
        cause = f"did not convert it in {PATIENCE_S} s"
    except OSError as fault:
        cause = f"cannot be run: {fault.strerror}"
    raise ScoreError(f"{path}: {program} {cause}. Instead, {_EXPORT}")
