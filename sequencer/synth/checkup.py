"""What the built-in sound finds on this computer, for `agogic doctor`."""

import warnings

from sequencer.errors import OutputError
from sequencer.synth.banks import bank_files, choose_bank, describe_bank, where_to_get_one
from sequencer.synth.speaker import Speaker


def check_sound() -> list[tuple[str, str, str | None]]:
    """Each subject, what was found, and any mend. The device is opened for a moment, silently."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        bank = choose_bank()
    mends = [str(warning.message) for warning in caught] or [where_to_get_one()] * (
        not (bank or bank_files())
    )
    return [_check_device(), ("Sound", describe_bank(bank), ". ".join(mends) or None)]


def _check_device() -> tuple[str, str, str | None]:
    try:
        speaker = Speaker()
    except OutputError as fault:
        found, _, mend = str(fault).partition("; ")
        return "Speaker", found, mend
    speaker.close()
    return "Speaker", f"the default device of {speaker.sound_system}, {speaker.latency_ms:.0f} ms late", None
