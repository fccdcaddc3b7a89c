"""A piece's pedals and controllers, and the state that they are in at any position."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import replace

from pdmfile.keywords import CONTROLLERS
from pdmfile.piece import Midi, Pedal, Piece
from sequencer.midi import resting

_DATA_ENTRY, _SELECTORS = (6, 38), (101, 100, 99, 98)
_FIRST_MODE_CONTROLLER = 120


class Controls:
    def __init__(self, piece: Piece) -> None:
        self._tracks = piece.tracks
        self._pedals: dict[tuple[int, bool, float, bool], list[Pedal]] = defaultdict(list)
        self._settings: dict[bytes, list[tuple[float, int, list[bytes]]]] = defaultdict(list)
        self.moves = self._indexed(piece)
        self.pedalled_channels = {pedal.channel for pedal in piece.pedals}

    def _setup(self) -> list[bytes]:
        """The header's banks, programs, pan and reverb."""
        messages = []
        for track in self._tracks:
            nibble = track.channel - 1
            for name, controller in CONTROLLERS.items():
                if (value := getattr(track, name)) is not None:
                    messages.append(bytes((0xB0 | nibble, controller, value)))
            if track.program is not None:
                messages.append(bytes((0xC0 | nibble, track.program - 1)))
        return list(dict.fromkeys(messages))

    def controllers_at(self, position_ms: float) -> list[bytes]:
        """The messages that put an instrument as it would be just before a position."""
        undoing: list[bytes] = []
        latest = []
        for key, history in self._settings.items():
            if index := bisect_left(history, (position_ms,)):
                latest.append(history[index - 1])
            elif history[0][0] > position_ms:
                undoing += resting(key)
        return undoing + self._setup() + [data for _, _, messages in sorted(latest) for data in messages]

    def pedals_at(self, position_ms: float, option: str, wetness: float) -> list[Pedal]:
        """Each channel's pedals as they are just before a position, the latest last."""
        last = [
            pedals[index - 1]
            for pedals in self._pedals.values()
            if is_used(pedals[0], option, wetness)
            and (index := bisect_left(pedals, position_ms, key=lambda p: p.time_ms))
        ]
        moved = {(pedal.channel, pedal.soft): pedal for pedal in sorted(last, key=lambda p: p.time_ms)}
        unmoved = (pedals[0] for pedals in self._pedals.values())
        raised = [replace(pedal, value=0) for pedal in unmoved if (pedal.channel, pedal.soft) not in moved]
        return [*raised, *moved.values()]

    def wetness_near(self, pedalling: float) -> float:
        """Which version of our own pedalling is played."""
        versions = (wetness for _, ours, wetness, soft in self._pedals if ours and not soft)
        return min(versions, key=lambda wetness: (abs(wetness - pedalling), wetness), default=1.0)

    def _indexed(self, piece: Piece) -> list[Pedal | Midi]:
        controls: list[Pedal | Midi] = []
        pedals = list(piece.pedals)
        selection: dict[int, dict[int, bytes]] = defaultdict(dict)
        for order, midi in enumerate(piece.midi):
            status, controller = midi.data[0], midi.data[1] if midi.data[0] >> 4 == 0xB else -1
            if controller == 64:
                pedals.append(Pedal(midi.time_ms, midi.data[2], (status & 15) + 1))
            elif controller < _FIRST_MODE_CONTROLLER:  # the rest would end notes behind the guard's back
                controls.append(midi)
                if controller in _SELECTORS:
                    kept = {c: data for c, data in selection[status].items() if c // 2 == controller // 2}
                    selection[status] = kept | {controller: midi.data}
                before = sorted(selection[status].values(), reverse=True) if controller in _DATA_ENTRY else []
                key = midi.data[: 1 if controller < 0 else 2] + b"".join(before)
                self._settings[key].append((midi.time_ms, order, [*before, midi.data]))
        for pedal in sorted(pedals, key=lambda p: p.time_ms):
            self._pedals[pedal.channel, pedal.automatic, pedal.wetness, pedal.soft].append(pedal)
            controls.append(pedal)
        return controls


def is_used(pedal: Pedal, option: str, wetness: float) -> bool:
    if pedal.automatic:
        return option == "auto" and (pedal.soft or pedal.wetness == wetness)
    return option != "off"
