"""One MIDI channel of the piano: its keys, its pedal, its volume and its pan."""

import math

import numpy as np

from sequencer.synth.audio import BLOCK_FRAMES, RATE_HZ, Sound
from sequencer.synth.voice import Voice

VOLUME, PAN, EXPRESSION, SUSTAIN = 7, 10, 11, 64
ALL_SOUND_OFF, RESET_CONTROLLERS, ALL_NOTES_OFF = 120, 121, 123
DEFAULT_VOLUME = 100
RESTRIKE_FRAMES = RATE_HZ * 30 // 1000
CUT_FRAMES = RATE_HZ * 15 // 1000

# What is left of a change of gain after each frame. A sudden change would click.
_GLIDE = np.exp(-np.arange(1, BLOCK_FRAMES + 1, dtype=np.float32) / (0.006 * RATE_HZ))
_SETTLED = 1e-5

# Each key's gain on the left and the right, as the player hears it.
_ANGLES = np.interp(np.arange(128), (21, 108), (0.13 * np.pi, 0.37 * np.pi))
_PLACES = np.array([np.cos(_ANGLES), np.sin(_ANGLES)], np.float32)


class Channel:
    def __init__(self) -> None:
        self.voices: list[Voice] = []
        self._controllers = {VOLUME: DEFAULT_VOLUME, PAN: 64, EXPRESSION: 127, SUSTAIN: 0}
        self._gains = self._wanted_gains = self._controller_gains()

    def press(self, key: int, velocity: int) -> None:
        if not self.voices:
            self._gains = self._wanted_gains
        for voice in self.voices:
            if voice.key == key:
                voice.fade(RESTRIKE_FRAMES)
        self.voices = [voice for voice in self.voices if not voice.finished]
        self.voices.append(Voice(key, velocity))

    def release(self, key: int) -> None:
        for voice in self.voices:
            if voice.key == key:
                voice.held = False
        self._drop_dampers()

    def control(self, number: int, value: int) -> None:
        if number in self._controllers:
            self._controllers[number] = value
        elif number == RESET_CONTROLLERS:
            self._controllers |= {EXPRESSION: 127, SUSTAIN: 0}  # General MIDI keeps volume and pan
        elif number == ALL_NOTES_OFF:
            for voice in self.voices:
                voice.held = False
        elif number == ALL_SOUND_OFF:
            for voice in self.voices:
                voice.fade(CUT_FRAMES)
        self._wanted_gains = self._controller_gains()
        self._drop_dampers()

    def render(self, frames: int) -> Sound:
        waves = np.zeros((len(self.voices), frames), np.float32)
        for voice, wave in zip(self.voices, waves, strict=True):
            voice.play(wave)
        sound: Sound = _PLACES[:, [voice.key for voice in self.voices]] @ waves
        self.voices = [voice for voice in self.voices if not voice.finished]
        distance = self._gains - self._wanted_gains
        gains = self._wanted_gains
        if np.abs(distance).max() > _SETTLED:
            gains = gains + distance * _GLIDE[:frames]
        self._gains = gains[:, -1:]
        sound *= gains
        return sound

    def _drop_dampers(self) -> None:
        if self._controllers[SUSTAIN] < 64:
            for voice in self.voices:
                if not voice.held:
                    voice.damp()

    def _controller_gains(self) -> Sound:
        """General MIDI's laws: 40·log10 for volume and expression, and equal power for pan."""
        gain = (self._controllers[VOLUME] / DEFAULT_VOLUME * self._controllers[EXPRESSION] / 127) ** 2
        angle = max(self._controllers[PAN] - 1, 0) / 126 * math.pi / 2
        return np.array([[math.cos(angle)], [math.sin(angle)]], np.float32) * (gain * math.sqrt(2))
