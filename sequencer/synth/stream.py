"""Turns stamped messages into the frames that an audio device asks for. It is told the time."""

from collections import deque

import numpy as np

from sequencer.synth.audio import BLOCK_FRAMES, RATE_HZ, Sound, rise, silence
from sequencer.synth.channel import NOTE_ON
from sequencer.synth.limiter import Limiter
from sequencer.synth.room import Room
from sequencer.synth.synthesiser import Synthesiser
from sequencer.synth.wire import DELAY_MS

CLOCK_REQUESTS = 64
STALL_S = 0.25
FADE_OUT_S = 0.1


class Stream:
    """`add` and `fade_out` may be called from one thread while another calls `rests` and `read`."""

    def __init__(self, synthesiser: Synthesiser) -> None:
        self._synthesiser = synthesiser
        self._room, self._limiter = Room(), Limiter()
        self._messages: deque[tuple[float, bytes]] = deque()
        self._origins_s: deque[float] = deque(maxlen=CLOCK_REQUESTS)
        self._rendered_frames = 0
        self._spare = silence(0)  # rendered and not yet asked for
        self._fade: Sound | None = None

    def add(self, stamp_s: float, message: bytes) -> None:
        self._messages.append((stamp_s + DELAY_MS / 1000, message))

    def fade_out(self) -> None:
        """Fall silent for good, without the click of a device closed in mid-note."""
        self._fade = rise(round(FADE_OUT_S * RATE_HZ))[::-1]

    def rests(self, frames: int, now_s: float) -> bool:
        """Pass over these frames if they are surely silent, which costs far less than reading them."""
        if self._messages or not self._synthesiser.silent:
            return False
        spare_frames = self._spare.shape[1]
        while spare_frames < frames:
            self._start_block(now_s)
            spare_frames += BLOCK_FRAMES
        self._spare = silence(spare_frames - frames)
        return True

    def read(self, frames: int, now_s: float) -> Sound:
        while self._spare.shape[1] < frames:
            block = self._synthesiser.render(self._due(self._start_block(now_s)))
            block = self._limiter.limit(block + self._room.echo(block))
            self._spare = np.concatenate([self._spare, block], axis=1)
        sound, self._spare = self._spare[:, :frames], self._spare[:, frames:]
        if self._fade is not None:
            gains, self._fade = self._fade[:frames], self._fade[frames:]
            sound = sound * np.pad(gains, (0, frames - len(gains)))
        return sound

    def _start_block(self, now_s: float) -> float:
        """Count one more block, and return its start in seconds on the sender's clock.

        A device asks late or in bursts, but never early. So the earliest of its recent requests shows its
        clock without the jitter, and forgetting old ones follows its drift.
        """
        position_s = self._rendered_frames / RATE_HZ
        self._rendered_frames += BLOCK_FRAMES
        origin_s = now_s - position_s
        if self._origins_s and origin_s - self._origins_s[-1] > STALL_S:
            self._origins_s.clear()
        self._origins_s.append(origin_s)
        return min(self._origins_s) + position_s

    def _due(self, start_s: float) -> list[tuple[int, bytes]]:
        due = []
        while self._messages:
            time_s, message = self._messages[0]
            frame = round((time_s - start_s) * RATE_HZ)
            if frame >= BLOCK_FRAMES:
                break
            self._messages.popleft()
            stale_stroke = start_s - time_s > STALL_S and message[0] & 0xF0 == NOTE_ON and message[2] > 0
            if not stale_stroke:
                due.append((max(frame, 0), message))
        return due
