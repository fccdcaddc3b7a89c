"""The real ALSA sequencer, on an emulated machine that is started once.

AGOGIC_OTHER_PYTHON may name the Python of a second environment, which has the other binding.
"""

import os
import platform
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.live import ROOT
from tests.sequencer.outputs.real_ports import TRIALS

TOOLS = ("qemu-system-x86_64", "busybox", "cpio", "modprobe", "apt-get")


def test_every_trial_passes_on_alsa(shared, tmp_path):
    tool = shared / "tools" / "alsa-vm.sh"
    if not (tool.exists() and platform.machine() == "x86_64" and all(map(shutil.which, TOOLS))):
        pytest.skip(
            "needs alsa-vm.sh on x86-64, with Debian's qemu-system-x86, busybox-static, cpio and kmod"
        )
    pythons = [sys.executable, *filter(None, [os.environ.get("AGOGIC_OTHER_PYTHON")])]
    script = [f"cd {shlex.quote(str(ROOT))}", "export LANG=C.UTF-8"]
    for python in pythons:
        # The machine cannot write compiled modules, and is slow to make them.
        warm_up = "import tests.sequencer.outputs.real_ports, tui.cli as cli; cli.main(['play', '--help'])"
        subprocess.run([python, "-c", warm_up], cwd=ROOT, check=True, capture_output=True)
        script.append(f"{shlex.quote(python)} -m tests.sequencer.outputs.real_ports >>/mnt/log 2>&1")
    (tmp_path / "guest.sh").write_text("\n".join(script))
    folder = Path(tempfile.gettempdir(), f"agogic-alsa-{os.getuid()}")  # keeps the kernel for the next run
    folder.mkdir(mode=0o700, exist_ok=True)
    (log := folder / "out" / "log").unlink(missing_ok=True)
    machine = subprocess.run(["bash", tool, folder, tmp_path / "guest.sh"], capture_output=True)
    assert log.exists(), (machine.stdout + machine.stderr).decode(errors="replace")
    print(report := log.read_text())
    assert report.count("passed: ") == len(TRIALS) * len(pythons)
