"""One sample sounding for one note: its settings, and which of its frames come next."""

import numpy as np

from sequencer.synth.channel import Channel
from sequencer.synth.sampler.decoding import Pcm
from sequencer.synth.sampler.samples import Samples
from sequencer.synth.sf2 import generators as g
from sequencer.synth.sf2.modulators import modulation
from sequencer.synth.sf2.regions import Region

MIN_LOOP_FRAMES = 2


class Voice:
    def __init__(self, samples: Samples, region: Region, channel: Channel, key: int, velocity: int) -> None:
        self.channel, self.key = channel, key
        self.half_pedal = False
        self.released = False
        self._samples, self._sample = samples, samples.get(region.sample)
        self._following, self.controllers = region.following, region.controllers
        values, header = list(region.generators), self._sample.header
        key = _given(values[g.FIXED_KEY], key)
        self._note = key, _given(values[g.FIXED_VELOCITY], velocity)
        for route, amount in region.at_onset:
            values[route.generator] += modulation(route, amount, channel, *self._note)
        for envelope in (g.MOD_ENVELOPE, g.VOLUME_ENVELOPE):
            values[envelope + g.HOLD] += (60 - key) * values[envelope + g.KEY_TO_HOLD]
            values[envelope + g.DECAY] += (60 - key) * values[envelope + g.KEY_TO_DECAY]
        root_key = _given(values[g.ROOT_KEY], header.root_key)
        values[g.FINE_TUNE] += values[g.SCALE_TUNING] * (key - root_key) + header.correction_cents
        self._values = values
        self.rate_hz = header.rate_hz
        self.exclusive_class = int(values[g.EXCLUSIVE_CLASS])
        self.first_generators = self.generators()
        self._place(self.first_generators)

    def generators(self) -> list[float]:
        """As the channel's controllers have them now."""
        values = self._values.copy()
        for route, amount in self._following:
            values[route.generator] += modulation(route, amount, self.channel, *self._note)
        values[g.FINE_TUNE] += self.channel.tuning_cents
        return values

    def release(self) -> None:
        self.released = True
        self.looping &= self._loop_mode == g.LOOP_ALWAYS

    def frames(self, first: int, stop: int) -> Pcm:
        """With the loop unrolled, and silence before the start and after the end."""
        limit = self.loop_end if self.looping else self.end
        if (last := min(stop, limit)) > self._sample.ask_at:
            self._samples.reach(self._sample, last)
        pcm = self._sample.pcm
        if first >= self.start and stop <= limit and stop <= len(pcm):
            return pcm[first:stop]
        frames = np.zeros(stop - first, np.int16)
        begin = max(first, self.start)
        plain = pcm[begin : max(begin, last)]
        frames[begin - first : begin - first + len(plain)] = plain
        if self.looping and stop > limit and len(pcm) >= limit:
            again = np.arange(max(first, limit), stop) - limit
            frames[-len(again) :] = pcm[self.loop_start : limit].take(again % (limit - self.loop_start))
        return frames

    def _place(self, values: list[float]) -> None:
        whole = self._sample.frames
        self.start, self.end, self.loop_start, self.loop_end = (
            min(whole, max(0, frame + int(values[fine] + g.COARSE_FRAMES * values[coarse])))
            for frame, (fine, coarse) in zip(
                (0, whole, *self._sample.header.loop), g.COARSE_OFFSETS.items(), strict=True
            )
        )
        self._loop_mode = int(values[g.LOOP_MODE]) & 3
        self.looping = (
            self._loop_mode in (g.LOOP_ALWAYS, g.LOOP_UNTIL_RELEASE)
            and self.loop_end - self.loop_start >= MIN_LOOP_FRAMES
        )
        if self.looping and self.start > self.loop_start:
            self.first_frame, self.start = self.start, self.loop_start
        else:
            self.first_frame = self.start


def _given(value: float, otherwise: int) -> int:
    return int(value) if 0 <= value < 128 else otherwise
