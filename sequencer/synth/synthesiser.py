"""MIDI messages in, blocks of dry stereo sound out. It gives each note to the piano or to the sampler."""

from collections.abc import Sequence
from functools import partial

from sequencer.errors import OutputError
from sequencer.midi import SOSTENUTO, SUSTAIN
from sequencer.synth import channel as midi
from sequencer.synth.audio import BLOCK_FRAMES, Sound, audio_library, silence
from sequencer.synth.banks import Bank
from sequencer.synth.channel import Channel
from sequencer.synth.piano.piano import Piano
from sequencer.synth.room import ROOM_BLOCKS
from sequencer.synth.sampler.decoding import decode
from sequencer.synth.sampler.sampler import Sampler
from sequencer.synth.sampler.samples import Samples
from sequencer.synth.sampler.stand_ins import stand_ins
from sequencer.synth.sf2.font import PresetNumber
from sequencer.synth.sf2.reader import read_font
from sequencer.synth.sf2.regions import samples_of

_ONE_BYTE = (midi.PROGRAM_CHANGE, midi.PRESSURE)
_RETUNING = (midi.DATA, midi.FINE_DATA, midi.RESET_CONTROLLERS)
_HOLDING = (SUSTAIN, SOSTENUTO, midi.RESET_CONTROLLERS, midi.ALL_NOTES_OFF)


class Synthesiser:
    """It never reads a clock. One thread at a time may use it."""

    def __init__(self, *, live: bool = False) -> None:
        self.faults: list[str] = []  # why banks were given up, for the owner to drain
        self._live = live
        self._channels = [Channel(number) for number in range(1, 17)]
        self._piano, self._sampler = Piano(), Sampler()
        self._stand_ins = stand_ins()
        self._bank: tuple[Bank, Samples] | None = None
        self._ringing_blocks = 0

    @property
    def voices(self) -> int:
        return self._piano.voices + len(self._sampler.voices)

    @property
    def silent(self) -> bool:
        """For so long that a room and a limiter after it are silent too."""
        return self._ringing_blocks == 0

    def use_bank(self, bank: Bank | None) -> None:
        """From the next note on. One that cannot be played leaves a fault, and the built-in sound."""
        old, new = self._bank, None
        try:
            if bank:
                font = read_font(bank.path)
                if any(header.compressed for header in font.samples):
                    audio_library()  # now, rather than at the first note
                new = bank, Samples(font, partial(decode, bank.path), read_ahead=self._live)
        except OutputError as fault:
            self.faults.append(str(fault))
        self._bank = new
        if old:
            old[1].close()
        for channel in {channel.program: channel for channel in reversed(self._channels)}.values():
            self._expect(channel)

    def wait_for_samples(self) -> None:
        if self._bank:
            self._bank[1].wait()

    def render(self, messages: Sequence[tuple[int, bytes]] = (), blocks: int = 1) -> Sound:
        """The next blocks. Each message comes with its frame in them, and they are in order.

        Only notes and the sustain pedal may come after the first block.
        """
        for frame, message in messages:
            self._obey(frame, message)
        if self.voices:
            self._ringing_blocks = ROOM_BLOCKS + blocks + 1
        if self.silent:
            return silence(blocks * BLOCK_FRAMES)
        self._ringing_blocks = max(0, self._ringing_blocks - blocks)
        sound = self._piano.render(blocks * BLOCK_FRAMES)
        if self._sampler.voices:
            sound += self._sampler.render(blocks)
        self._check_bank()
        return sound

    def _obey(self, frame: int, message: bytes) -> None:
        kind = message[0] & 0xF0 if message else 0
        if not 0x80 <= kind < 0xF0 or len(message) != 3 - (kind in _ONE_BYTE) or max(message[1:]) > 127:
            return
        channel, first, last = self._channels[message[0] & 0x0F], message[1], message[-1]
        channel.obey(kind, first, last)
        if kind == midi.NOTE_ON and last:
            self._press(channel, first, last, frame)
        elif kind in (midi.NOTE_ON, midi.NOTE_OFF):
            self._piano.follow(channel, frame)
            self._sampler.follow_keys(channel, frame, first)
        elif kind == midi.PROGRAM_CHANGE:
            self._expect(channel)
        elif kind == midi.CONTROL_CHANGE and first == midi.ALL_SOUND_OFF:
            self._piano.cut(channel, frame)
            self._sampler.cut(channel, frame)
        else:
            self._piano.follow(channel, frame)
            controller = first if kind == midi.CONTROL_CHANGE else None
            self._sampler.follow_controllers(channel, None if controller in _RETUNING else controller)
            if controller in _HOLDING:
                self._sampler.follow_keys(channel, frame)

    def _press(self, channel: Channel, key: int, velocity: int, frame: int) -> None:
        if source := self._source(channel):
            self._sampler.press(*source, channel, key, velocity, frame)
            if self._check_bank():
                self._press(channel, key, velocity, frame)
        else:
            self._piano.press(channel, key, velocity, frame)

    def _source(self, channel: Channel) -> tuple[Samples, PresetNumber] | None:
        """None for the built-in piano."""
        if loaded := self._bank:
            bank, samples = loaded
            if preset := bank.preset_for(samples.font, channel.bank, channel.program):
                return samples, preset
        preset = self._stand_ins.font.preset_for(channel.bank, channel.program)
        return (self._stand_ins, preset) if preset else None

    def _expect(self, channel: Channel) -> None:
        if self._live and (source := self._source(channel)):
            source[0].expect(samples_of(source[0].font, source[1]))

    def _check_bank(self) -> bool:
        """Give up a bank in which a sample has turned out to be damaged, and say whether that happened."""
        if (loaded := self._bank) and (fault := loaded[1].fault):
            self.faults.append(fault)
            self.use_bank(None)
            return True
        return False
