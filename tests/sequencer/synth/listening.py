"""Playing the synthesiser in virtual time, and measuring what comes out."""

import numpy as np

from sequencer.synth.audio import RATE_HZ
from sequencer.synth.offline import dry, perform
from sequencer.synth.synthesiser import Synthesiser


def on(ms, key, velocity=64, channel=1):
    return ms, bytes([0x8F + channel, key, velocity])


def off(ms, key, channel=1):
    return ms, bytes([0x7F + channel, key, 0])


def control(ms, number, value, channel=1):
    return ms, bytes([0xAF + channel, number, value])


def program(ms, number, channel=1):
    """From 0."""
    return ms, bytes([0xBF + channel, number])


def bend(ms, share, channel=1):
    high, low = divmod(min(0x3FFF, round((1 + share) * 0x2000)), 128)
    return ms, bytes([0xDF + channel, low, high])


def play(messages, ms, bank=None, *, room=True):
    """The first `ms` of the sound, with whatever is held still held."""
    frames, blocks = round(ms * RATE_HZ / 1000), []
    synthesiser = Synthesiser()
    synthesiser.use_bank(bank)
    for block in (perform if room else dry)([*messages, (ms + 20, b"\xfe")], synthesiser):
        blocks.append(block)
        if sum(block.shape[1] for block in blocks) >= frames:
            return np.concatenate(blocks, axis=1)[:, :frames].astype(float)


def between(sound, start_ms, end_ms):
    return sound[..., round(start_ms * RATE_HZ / 1000) : round(end_ms * RATE_HZ / 1000)]


def level_db(sound, start_ms, end_ms):
    return 10 * np.log10(np.mean(between(sound, start_ms, end_ms) ** 2) + 1e-20)


def spectrum(sound):
    wave = sound.mean(axis=0)
    size = 8 * len(wave)
    return np.fft.rfftfreq(size, 1 / RATE_HZ), np.abs(np.fft.rfft(wave * np.blackman(len(wave)), size))


def peak_hz(sound, low_hz, high_hz):
    hz, strength = spectrum(sound)
    return hz[np.argmax(strength * (hz > low_hz) * (hz < high_hz))]


def sharpest_corner(sound):
    """The peak of what lies above 18 kHz. The piano has next to nothing there, and a click has much."""
    taps = np.arange(-48, 49)
    high_pass = (-1.0) ** taps * np.sinc(taps / 5) / 5 * np.blackman(len(taps))
    return max(np.abs(np.convolve(ear, high_pass, "valid")).max() for ear in np.pad(sound, ((0, 0), (99, 0))))
