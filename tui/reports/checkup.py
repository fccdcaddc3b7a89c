"""What `agogic doctor` finds out about this computer."""

import os
import platform
import sys
import warnings
from importlib.metadata import version
from queue import SimpleQueue
from statistics import median, quantiles
from typing import NamedTuple

from rules.config.folders import config_folder
from rules.errors import SettingsError
from sequencer.errors import OutputError
from sequencer.instruments.instrument import Instrument
from sequencer.instruments.instrument_file import load_instrument, suggest_instrument
from sequencer.live.clock import SPIN_MS, Clock
from sequencer.live.preferences import Preferences, load_preferences
from sequencer.outputs.binding import JACK, SYSTEM_NAMES, load_binding
from sequencer.outputs.midi_system import MidiSystem, PortName, no_system
from sequencer.outputs.output import SYNTH, is_port

_SLEEPS, _SLEEP_MS = 60, 5.0
_ALSA_SEQUENCER = "/dev/snd/seq"


class Finding(NamedTuple):
    subject: str
    found: str
    mend: str | None = None


def check_versions() -> Finding:
    system = f"{platform.system()} {platform.release()} on {platform.machine()}"
    return Finding("Agogic", f"{version('agogic')}, Python {platform.python_version()}, {system}")


def check_settings() -> tuple[Preferences, Finding]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        preferences = load_preferences()
    if caught:
        return preferences, Finding("Settings", str(caught[0].message), "correct that file, or delete it")
    return preferences, Finding("Settings", f"in {config_folder()}")


def check_midi() -> tuple[list[PortName], list[Finding]]:
    """The outputs, and the findings."""
    try:
        binding = load_binding()
    except OutputError as fault:
        return [], [finding_of("MIDI binding", fault)]
    systems = MidiSystem(), MidiSystem(inputs=True)
    running, (outputs, inputs) = list(systems[0].clients), [system.ports() for system in systems]
    for system in systems:
        system.close()
    mends = []
    if not running:
        denied = os.path.exists(_ALSA_SEQUENCER) and not os.access(_ALSA_SEQUENCER, os.R_OK | os.W_OK)
        mends.append("join the group `audio`, and log in again" if denied else no_system())
    if sys.platform == "linux" and JACK not in running and binding.name.startswith("supriya"):
        mends.append("if you use JACK, install python-rtmidi, which needs a C++ compiler")
    plug_in = "switch the instrument on and connect its USB cable; some need their maker's driver"
    real = any(not port.is_loopback for port in outputs)
    names = ", ".join(SYSTEM_NAMES[api] for api in running)
    return outputs, [
        Finding("MIDI binding", binding.name),
        Finding("MIDI system", names or "none", "; ".join(mends) or None),
        Finding("MIDI outputs", _names(outputs), None if real or not running else plug_in),
        Finding("MIDI inputs", _names(inputs)),
    ]


def check_timer(clock: Clock) -> Finding:
    """A sleep may end late by as much as the scheduler spins for, and no note is then late."""
    late_ms = []
    for _ in range(_SLEEPS):
        due_ms = clock.now_ms() + _SLEEP_MS
        clock.wait(SimpleQueue(), _SLEEP_MS)
        late_ms.append(clock.now_ms() - due_ms)
    worst_ms = quantiles(late_ms, n=20)[-1]
    found = f"a sleep ends {median(late_ms):.2f} ms late, and one in twenty {worst_ms:.2f} ms or more"
    mend = "notes may be uneven: close busy programs, plug in the charger and turn off power saving"
    return Finding("Timer", found, mend if worst_ms > SPIN_MS else None)


def check_output(name: str, outputs: list[PortName]) -> Finding:
    """Of an output that has opened."""
    others = [port.name for port in outputs if not port.is_loopback]
    if any(port.is_loopback and port.name == name for port in outputs):
        return Finding("Output", f"{name}, which is a loopback", "choose an instrument's port with --out")
    if not is_port(name) and others:
        mend = f'a MIDI port is used only once you have chosen it: add --out "{others[0]}"'
        return Finding("Output", name, mend)
    return Finding("Output", f"{name}, which opens")


def check_instrument(output: str, source: str | None) -> tuple[Instrument, Finding]:
    """`source` is the profile that was asked for, or else the one remembered for this output."""
    instrument, mend = load_instrument("built-in" if output == SYNTH else "generic"), None
    if source:
        try:
            instrument = load_instrument(source)
        except SettingsError as fault:
            mend = f"choose another with --instrument, since this one is left out: {fault}"
    elif is_port(output) and (suggested := suggest_instrument(output)):
        mend = f"this port may want its own profile: add --instrument {suggested}"
    return instrument, Finding("Instrument", f"{instrument.name}: {instrument.description}", mend)


def finding_of(subject: str, fault: OutputError) -> Finding:
    """Our errors give their mend after a semicolon."""
    found, _, mend = str(fault).partition("; ")
    return Finding(subject, found, mend or None)


def _names(ports: list[PortName]) -> str:
    return ", ".join(port.name for port in ports) or "none"
