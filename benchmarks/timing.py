"""Onset error beside Pure Data and mido, timed from outside: quiet, and under 200 OSC messages a second.

    python benchmarks/timing.py [ROUNDS]

Needs ../shared/tools/compare_timing.py and Pure Data. It exits with 1 if a ratio is over its limit.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import psutil
from pythonosc.udp_client import SimpleUDPClient
from rig import AGOGIC, SHARED, free_port

MESSAGES_PER_S = 200
LIMITS = (("tui", "pd", "p50", 0.05), ("tui", "pd", "p95", 0.5), ("headless", "mido", "p95", 1.25))


def compare(rounds: str, flags: str) -> bool:
    psutil.cpu_times_percent()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "agogic").write_text(f'#!/bin/sh\nexec "{AGOGIC}" "$@" {flags}\n')
        Path(folder, "agogic").chmod(0o755)
        command = [sys.executable, SHARED / "tools" / "compare_timing.py", "--rounds", rounds]
        environment = os.environ | {"PATH": folder + os.pathsep + os.environ["PATH"]}
        output = subprocess.check_output(
            [*command, "pd", "mido", "headless", "tui"], env=environment, text=True
        )
    *lines, last = output.splitlines()
    figures = json.loads(last)
    ratios = [figures[ours][key] / figures[peer][key] for ours, peer, key, _ in LIMITS]
    print(*lines, sep="\n")
    print(f"time taken by a virtual machine's host: {getattr(psutil.cpu_times_percent(), 'steal', 0):.1f}%")
    for (ours, peer, key, limit), ratio in zip(LIMITS, ratios, strict=True):
        print(f"{ours} over {peer} at {key}: {ratio:.2f} (limit {limit})")
    return all(ratio <= limit[-1] for limit, ratio in zip(LIMITS, ratios, strict=True))


def move_controls(port: int, done: threading.Event) -> None:
    """The level moves, which leaves the written onsets where they are."""
    client, start_s, sent = SimpleUDPClient("127.0.0.1", port), time.perf_counter(), 0
    while not done.wait(max(0, start_s + sent / MESSAGES_PER_S - time.perf_counter())):
        client.send_message("/agogic/level", 6 * math.sin(sent / 50))
        sent += 1


def main() -> int:
    rounds = sys.argv[1] if len(sys.argv) > 1 else "5"
    print("Quiet")
    quiet = compare(rounds, "")
    print(f"\nWith {MESSAGES_PER_S} OSC messages a second")
    port, done = free_port(), threading.Event()
    threading.Thread(target=move_controls, args=(port, done), daemon=True).start()
    try:
        return int(not (compare(rounds, f"--osc {port}") and quiet))
    finally:
        done.set()


if __name__ == "__main__":
    sys.exit(main())
