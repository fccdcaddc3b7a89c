"""The piano's sounding strings on every channel: dampers, bend, volume and pan."""

import math

import numpy as np

from sequencer.synth.audio import BLOCK_FRAMES, MAX_BLOCKS, RATE_HZ, Sound, silence
from sequencer.synth.channel import DEFAULT_VOLUME, EXPRESSION, PAN, VOLUME, Channel
from sequencer.synth.piano.knock import VARIANTS, knock
from sequencer.synth.piano.strings import strings_of
from sequencer.synth.piano.voice import Voice

MAX_VOICES = 64
RESTRIKE_FRAMES = RATE_HZ * 30 // 1000
CUT_FRAMES = RATE_HZ * 15 // 1000

# What is left of a change of gain after each frame. A sudden change would click.
_GLIDE = np.exp(-np.arange(1, MAX_BLOCKS * BLOCK_FRAMES + 1, dtype=np.float32) / (0.006 * RATE_HZ))
_SETTLED = 1e-5


def warm_up() -> None:
    """Work out every key beforehand, so that a live piano is not late with its first chords."""
    for key in range(21, 109):
        strings_of(key)
    for key in range(VARIANTS):
        knock(key, 64)


class _Part:
    """One channel's voices, which are played up to each message's frame before it is obeyed."""

    def __init__(self, channel: Channel) -> None:
        self.voices: list[Voice] = []
        self.wanted_gains = self._gains = _gains(channel)
        self.done_frames = 0  # of the block

    def play_until(self, frame: int, block: Sound) -> None:
        if (frames := frame - self.done_frames) <= 0:
            return
        sound = silence(frames)
        for voice in self.voices:
            voice.play(sound)
        self.voices = [voice for voice in self.voices if not voice.finished]
        gains, distance = self.wanted_gains, self._gains - self.wanted_gains
        if np.abs(distance).max() > _SETTLED:
            gains = gains + distance * _GLIDE[:frames]
        self._gains = gains[:, -1:]
        block[:, self.done_frames : frame] += sound * gains
        self.done_frames = frame


class Piano:
    def __init__(self) -> None:
        self._parts: dict[Channel, _Part] = {}
        self._block = silence(MAX_BLOCKS * BLOCK_FRAMES)

    @property
    def voices(self) -> int:
        """Any part counts, since it may have left sound in the block."""
        return sum(max(1, len(part.voices)) for part in self._parts.values())

    def press(self, channel: Channel, key: int, velocity: int, frame: int) -> None:
        part = self._parts[channel] = self._parts.get(channel) or _Part(channel)
        part.play_until(frame, self._block)
        for voice in part.voices:
            if voice.key == key:
                voice.fade(RESTRIKE_FRAMES)
        part.voices = [voice for voice in part.voices if not voice.finished]
        part.voices.append(Voice(key, channel.softened(velocity), _cents(channel)))
        self._steal_voice(frame)

    def follow(self, channel: Channel, frame: int) -> None:
        """After a key, a pedal, a controller or the bend has moved."""
        if part := self._parts.get(channel):
            part.play_until(frame, self._block)
            part.wanted_gains, cents = _gains(channel), _cents(channel)
            for voice in part.voices:
                voice.held = voice.key in channel.keys_down
                voice.adjust(channel.damping(voice.key, half_pedal=True), cents)

    def cut(self, channel: Channel, frame: int) -> None:
        if part := self._parts.get(channel):
            part.play_until(frame, self._block)
            for voice in part.voices:
                voice.fade(CUT_FRAMES)

    def render(self, frames: int) -> Sound:
        block = self._block[:, :frames].copy()
        self._block[:, :frames] = 0
        for part in self._parts.values():
            part.play_until(frames, block)
            part.done_frames = 0
        self._parts = {channel: part for channel, part in self._parts.items() if part.voices}
        return block

    def _steal_voice(self, frame: int) -> None:
        """With too many sounding, let the faintest go, and rather one that no finger holds."""
        voices = [(voice, part) for part in self._parts.values() for voice in part.voices if not voice.fading]
        if len(voices) > MAX_VOICES:
            voice, part = min(voices, key=lambda pair: (pair[0].held, pair[0].level))
            part.play_until(frame, self._block)
            voice.fade(CUT_FRAMES)


def _cents(channel: Channel) -> float:
    return round(channel.bend * channel.bend_range_cents + channel.tuning_cents, 1)


def _gains(channel: Channel) -> Sound:
    """General MIDI's laws: 40·log10 for volume and expression, and equal power for pan."""
    controllers = channel.controllers
    gain = (controllers[VOLUME] / DEFAULT_VOLUME * controllers[EXPRESSION] / 127) ** 2
    angle = max(controllers[PAN] - 1, 0) / 126 * math.pi / 2
    return np.array([[math.cos(angle)], [math.sin(angle)]], np.float32) * (gain * math.sqrt(2))
