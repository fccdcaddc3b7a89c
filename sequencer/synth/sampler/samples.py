"""A bank's samples in memory. Each is read only as far as it is played, and old ones are forgotten."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Iterable
from itertools import count
from queue import PriorityQueue
from typing import TypeAlias

import numpy as np

from sequencer.errors import OutputError
from sequencer.synth.sampler.decoding import Pcm
from sequencer.synth.sf2.font import Font, SampleHeader

FIRST_FRAMES = 2**15  # 0.7 s: time enough to read more
GROWTH = 4
MAX_KEPT_BYTES = 128 * 2**20  # besides what is sounding
MAX_EXPECTED = 512  # samples of one program

Decoder: TypeAlias = Callable[[SampleHeader, int], tuple[Pcm, int]]


class Sample:
    def __init__(self, index: int, header: SampleHeader) -> None:
        self.index, self.header = index, header
        self.pcm: Pcm = np.zeros(0, np.int16)  # its start; another thread may put a longer one in its place
        self.frames = 0  # of the whole
        self.ask_at = 0.0  # a voice that passes this frame asks for more
        self.lock = threading.Lock()


class Samples:
    """With `read_ahead`, a thread of its own reads, so that the one that plays seldom waits."""

    def __init__(self, font: Font, decoder: Decoder, *, read_ahead: bool = False) -> None:
        self.font = font
        self.fault: str | None = None  # what was wrong with a sample, which then stays silent
        self._decoder = decoder
        self._kept: OrderedDict[int, Sample] = OrderedDict()  # the last used last
        self._kept_bytes = 0
        self._keeping = threading.Lock()
        self._turns = count()
        self._wanted: PriorityQueue[tuple[float, int, Sample | None, int]] | None = None
        if read_ahead:
            self._wanted = PriorityQueue()
            threading.Thread(target=self._serve, args=(self._wanted,), daemon=True).start()

    def get(self, index: int) -> Sample:
        """A sample that is ready to start. Live, the note is waiting, so less is read."""
        sample = self._sample(index)
        if not sample.frames:
            self._read(sample, FIRST_FRAMES if self._wanted is None else FIRST_FRAMES // GROWTH)
        return sample

    def reach(self, sample: Sample, frame: int) -> None:
        """Have a sample read up to a frame now, and further soon."""
        if frame > len(sample.pcm):
            self._read(sample, max(frame, GROWTH * len(sample.pcm)))
        elif self._wanted is not None:
            sample.ask_at = len(sample.pcm)
            self._wanted.put((len(sample.pcm) - frame, next(self._turns), sample, GROWTH * len(sample.pcm)))

    def expect(self, indices: Iterable[int]) -> None:
        """Have the starts of these samples read when there is time. Several programs take turns."""
        if self._wanted is not None:
            for rank, index in zip(range(MAX_EXPECTED), indices, strict=False):
                self._wanted.put((2**40 + rank, next(self._turns), self._sample(index), FIRST_FRAMES))

    def wait(self) -> None:
        """Until all that was asked for has been read."""
        if self._wanted is not None:
            self._wanted.join()

    def close(self) -> None:
        if self._wanted is not None:
            self._wanted.put((-1, 0, None, 0))
            self._wanted = None

    def _sample(self, index: int) -> Sample:
        with self._keeping:
            if index not in self._kept:
                self._kept[index] = Sample(index, self.font.samples[index])
            self._kept.move_to_end(index)
            return self._kept[index]

    def _serve(self, wanted: PriorityQueue[tuple[float, int, Sample | None, int]]) -> None:
        while (job := wanted.get())[2] is not None:
            self._read(job[2], job[3])
            wanted.task_done()

    def _read(self, sample: Sample, frames: int) -> None:
        with sample.lock:
            had = sample.pcm
            if sample.frames and len(had) >= min(frames, sample.frames):
                return
            try:
                pcm, whole = self._decoder(sample.header, frames)
            except OutputError as fault:
                self.fault, sample.ask_at = self.fault or str(fault), np.inf
                return
            sample.pcm, sample.frames = pcm, whole
            sample.ask_at = len(pcm) / 3 if len(pcm) < whole else np.inf
            with self._keeping:
                if self._kept.get(sample.index) is sample:
                    self._kept_bytes += pcm.nbytes - had.nbytes
                while self._kept_bytes > MAX_KEPT_BYTES and self._kept:
                    self._kept_bytes -= self._kept.popitem(last=False)[1].pcm.nbytes
