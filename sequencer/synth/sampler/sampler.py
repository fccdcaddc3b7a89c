"""The sampled voices that are sounding: starting them, letting them go, and making room."""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from sequencer.instruments.families import FAMILIES
from sequencer.synth.audio import RATE_HZ, Sound
from sequencer.synth.channel import Channel
from sequencer.synth.sampler.mixing import first_level, mix
from sequencer.synth.sampler.samples import Samples
from sequencer.synth.sampler.state import NEVER, STATE
from sequencer.synth.sampler.voice import Voice
from sequencer.synth.sf2.font import DRUM_BANK, PresetNumber
from sequencer.synth.sf2.regions import regions_for

MAX_VOICES = 128
MIN_NOTE_S = 0.01  # so that a note of no length is still heard
DAMPER_DB_PER_S = 220.0  # for a piano's half pedal; the whole damper is the bank's release


class Sampler:
    """Notes start and end at their frames in the coming blocks. Controllers glide over the first block."""

    def __init__(self) -> None:
        self.voices: list[Voice] = []
        self._table = np.zeros(4 * MAX_VOICES, STATE)  # a row for each voice, and spare ones
        self._changed: set[Voice] = set()

    def press(
        self, samples: Samples, preset: PresetNumber, channel: Channel, key: int, velocity: int, frame: int
    ) -> None:
        piano = preset[0] != DRUM_BANK and FAMILIES[channel.program] == "piano"
        velocity = channel.softened(velocity) if piano else velocity
        regions = regions_for(samples.font, preset, key, velocity)
        voices = [Voice(samples, region, channel, key, velocity) for region in regions]
        classes = {voice.exclusive_class for voice in voices} - {0}
        for row, voice in self._on(channel):
            if voice.exclusive_class in classes:
                self._cut(row, frame)
            elif voice.key == key:
                self._release(row, frame)
        if len(self.voices) + len(voices) > len(self._table):
            self._make_room()
        for voice in voices:
            voice.half_pedal = piano
            self._add(voice, frame)

    def follow_keys(self, channel: Channel, frame: int, key: int | None = None) -> None:
        """After a key, or with None a pedal, has moved."""
        for row, voice in self._on(channel):
            if not voice.released and key in (None, voice.key):
                damping = channel.damping(voice.key, half_pedal=voice.half_pedal)
                if damping == 1:
                    self._release(row, frame)
                else:
                    self._table["damper_db_per_s"][row] = damping * DAMPER_DB_PER_S

    def follow_controllers(self, channel: Channel, controller: int | None) -> None:
        """After one controller has moved, or with None anything else."""
        self._changed.update(
            voice for _, voice in self._on(channel) if controller is None or controller in voice.controllers
        )

    def cut(self, channel: Channel, frame: int) -> None:
        for row, _ in self._on(channel):
            self._cut(row, frame)

    def render(self, blocks: int) -> Sound:
        """Call it only while there are voices."""
        if len(self.voices) > MAX_VOICES:
            self._make_room()
        if rows := [row for row, voice in enumerate(self.voices) if voice in self._changed]:
            self._table["generators"][rows] = [self.voices[row].generators() for row in rows]
        self._changed.clear()
        sound, going_on = mix(self.voices, self._table[: len(self.voices)], blocks)
        if not going_on.all():
            self._keep(going_on.tolist())
        return sound

    def _on(self, channel: Channel) -> Iterator[tuple[int, Voice]]:
        return (pair for pair in enumerate(self.voices) if pair[1].channel is channel)

    def _add(self, voice: Voice, frame: int) -> None:
        self._table[len(self.voices)] = 0
        state = self._table[len(self.voices)]
        state["generators"], state["level"] = voice.first_generators, first_level(voice.first_generators)
        state["rate_hz"], state["position"] = voice.rate_hz, voice.first_frame
        state["age_s"], state["released_s"], state["cut_s"] = -frame / RATE_HZ, NEVER, NEVER
        state["fresh"] = True
        state["end"], state["loop_frames"] = _ending(voice)
        self.voices.append(voice)

    def _release(self, row: int, frame: int) -> None:
        voice, state = self.voices[row], self._table[row]
        if not voice.released:
            voice.release()
            state["released_s"] = max(MIN_NOTE_S, state["age_s"] + frame / RATE_HZ)
            state["end"], state["loop_frames"] = _ending(voice)

    def _cut(self, row: int, frame: int) -> None:
        state = self._table[row]
        state["cut_s"] = min(state["cut_s"], state["age_s"] + frame / RATE_HZ)

    def _make_room(self) -> None:
        """The quietest voices fade out, and those of them that have not begun are dropped."""
        table = self._table[: len(self.voices)]
        staying = np.flatnonzero((table["cut_s"] == NEVER) | table["fresh"])
        leaving = np.zeros(len(table), bool)
        leaving[staying[np.argsort(-table["level"][staying], kind="stable")[MAX_VOICES:]]] = True
        table["cut_s"][leaving] = table["age_s"][leaving]
        self._keep((~(leaving & table["fresh"])).tolist())

    def _keep(self, which: Sequence[bool]) -> None:
        rows = (
            self._table[: len(self.voices)].view(np.uint8).reshape(len(self.voices), -1)
        )  # as bytes: faster
        self.voices = list(compress(self.voices, which))
        rows[: len(self.voices)] = rows[np.array(which)]


def _ending(voice: Voice) -> tuple[int, int]:
    return (voice.loop_end, voice.loop_end - voice.loop_start) if voice.looping else (voice.end, 0)
