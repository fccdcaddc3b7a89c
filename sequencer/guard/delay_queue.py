"""The queue in which every note and controller waits for its time."""

import heapq
import math
from itertools import count
from typing import Generic, TypeVar

Item = TypeVar("Item")


class DelayQueue(Generic[Item]):
    """Equal deadlines go by rank, and then keep their order."""

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, int, Item]] = []
        self._order = count()
        self.now_ms = 0.0  # all that was due before this has been taken

    @property
    def next_ms(self) -> float:
        return self._heap[0][0] if self._heap else math.inf

    @property
    def last_ms(self) -> float:
        return max((entry[0] for entry in self._heap), default=-math.inf)

    def put(self, time_ms: float, item: Item, rank: int = 0) -> None:
        heapq.heappush(self._heap, (time_ms, rank, next(self._order), item))

    def take(self) -> tuple[float, int, Item]:
        time_ms, rank, _, item = heapq.heappop(self._heap)
        return time_ms, rank, item

    def drain(self) -> list[Item]:
        items = [entry[3] for entry in sorted(self._heap)]
        self._heap.clear()
        return items
