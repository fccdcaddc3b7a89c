"""The built-in piano: MIDI messages in, blocks of stereo sound out. It never reads a clock."""

from collections import defaultdict
from collections.abc import Sequence

from sequencer.synth.audio import BLOCK_FRAMES, Sound, silence
from sequencer.synth.channel import CUT_FRAMES, Channel
from sequencer.synth.knock import VARIANTS, knock
from sequencer.synth.limiter import Limiter
from sequencer.synth.room import ROOM_BLOCKS, Room
from sequencer.synth.strings import strings_of

MAX_VOICES = 64
PERCUSSION_CHANNEL = 10
NOTE_OFF, NOTE_ON, CONTROL_CHANGE = 0x80, 0x90, 0xB0


def warm_up() -> None:
    """Work out every key beforehand, so that a live piano is not late with its first chords."""
    for key in range(21, 109):
        strings_of(key)
    for key in range(VARIANTS):
        knock(key, 64)


class Piano:
    def __init__(self) -> None:
        self._channels: defaultdict[int, Channel] = defaultdict(Channel)
        self._room = Room()
        self._limiter = Limiter()
        self._ringing_blocks = 0  # until the room is quiet too

    @property
    def voices(self) -> int:
        return sum(len(channel.voices) for channel in self._channels.values())

    @property
    def silent(self) -> bool:
        return self._ringing_blocks == 0

    def render(self, messages: Sequence[tuple[int, bytes]] = ()) -> Sound:
        """The next block. Each message comes with its frame in the block, and they are in order."""
        block = silence(BLOCK_FRAMES)
        done = 0
        for frame, message in messages:
            if frame > done:
                self._play(block[:, done:frame])
                done = frame
            self._obey(message)
        self._play(block[:, done:])
        if self.silent:
            return block
        self._ringing_blocks -= 1
        return self._limiter.limit(block + self._room.echo(block))

    def _play(self, stretch: Sound) -> None:
        for channel in self._channels.values():
            if channel.voices:
                stretch += channel.render(stretch.shape[1])
                self._ringing_blocks = ROOM_BLOCKS + 1  # the limiter holds a little more

    def _obey(self, message: bytes) -> None:
        if len(message) != 3 or max(message[1:]) > 127:
            return
        status, first, second = message
        kind, number = status & 0xF0, (status & 0x0F) + 1
        if number == PERCUSSION_CHANNEL:
            return
        if kind == NOTE_ON and second > 0:
            self._channels[number].press(first, second)
            self._steal_voice()
        elif kind in (NOTE_ON, NOTE_OFF):
            self._channels[number].release(first)
        elif kind == CONTROL_CHANGE:
            self._channels[number].control(first, second)

    def _steal_voice(self) -> None:
        """With too many sounding, let the faintest go, and rather one that no finger holds."""
        voices = [
            voice for channel in self._channels.values() for voice in channel.voices if not voice.fading
        ]
        if len(voices) > MAX_VOICES:
            min(voices, key=lambda voice: (voice.held, voice.level)).fade(CUT_FRAMES)
