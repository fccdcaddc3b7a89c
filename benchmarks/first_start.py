"""How soon a long MusicXML score is playing, the first time and the second, beside partitura alone.

    python benchmarks/first_start.py [SCORE]

The time runs from starting `agogic play SCORE --no-tui --out raw:FIFO` to the first note-on in the pipe, with
an empty cache and then with the one that this left. The peer is a process that only imports partitura and
loads the score. Each figure is the median of five rounds. It exits with 1 if a start is over its limit.
"""

import os
import re
import select
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

USUAL_SCORE = Path(__file__).resolve().parents[2] / "shared/data/pianists/chopin-ballade-1.musicxml"
ROUNDS = 5
MAX_FIRST_S, MAX_SECOND_S = 6.0, 1.5
PATIENCE_S = 120.0
NOTE_ON = re.compile(rb"[\x90-\x9f][\x00-\x7f][\x01-\x7f]")
PEER = "import sys, partitura; partitura.load_musicxml(sys.argv[1], quiet=True)"


def first_note_s(score: Path, folder: Path) -> float:
    pipe = folder / "midi"
    os.mkfifo(pipe)
    descriptor = os.open(pipe, os.O_RDWR)  # as a writer too, so that it neither blocks nor ends
    folders = {"AGOGIC_CACHE_DIR": str(folder / "cache"), "AGOGIC_CONFIG_DIR": str(folder / "config")}
    command = [sys.executable, "-m", "tui", "play", str(score), "--no-tui", "--out", f"raw:{pipe}"]
    start_s = time.perf_counter()
    player = subprocess.Popen(
        command,
        env=os.environ | folders,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )
    try:
        heard = b""
        while player.poll() is None and time.perf_counter() - start_s < PATIENCE_S:
            if select.select([descriptor], [], [], 0.1)[0]:
                heard += os.read(descriptor, 4096)
                if NOTE_ON.search(heard):
                    return time.perf_counter() - start_s
    finally:
        player.terminate()
        complaint = player.communicate()[1]
        os.close(descriptor)
        pipe.unlink()
    sys.exit(f"no note was played: {complaint}")


def peer_s(score: Path) -> float:
    start_s = time.perf_counter()
    subprocess.run([sys.executable, "-c", PEER, str(score)], check=True)
    return time.perf_counter() - start_s


def main() -> int:
    score = Path(sys.argv[1]) if len(sys.argv) > 1 else USUAL_SCORE
    rounds = []
    for _ in range(ROUNDS):
        with tempfile.TemporaryDirectory() as name:
            rounds.append((peer_s(score), first_note_s(score, Path(name)), first_note_s(score, Path(name))))
    peer, first, second = map(median, zip(*rounds, strict=True))
    print(score.name)
    print(f"partitura, loading only  {peer:5.2f} s")
    print(f"first start              {first:5.2f} s  {first / peer:.2f} of that  (limit {MAX_FIRST_S} s)")
    print(f"second start             {second:5.2f} s  {second / peer:.2f} of that  (limit {MAX_SECOND_S} s)")
    return int(first > MAX_FIRST_S or second > MAX_SECOND_S)


if __name__ == "__main__":
    sys.exit(main())
