"""A synthesiser on paper, which knows how each note of a stream of MIDI would sound."""

from collections import defaultdict
from dataclasses import dataclass, field

from pdmfile.piece import Chord, Track
from rules.onset.intonation import INTONATION_RULES
from tests.making import note, piece

CHOIR, VIOLIN = 53, 41


def sung(*notes, chords=((0, "C"),), program=CHOIR, **fields):
    marks = tuple(Chord(float(time_ms), (root, "maj")) for time_ms, root in chords)
    fields = {"tracks": (Track(program=program),), "live_rules": INTONATION_RULES} | fields
    return piece(*notes, chords=marks, **fields)


def triad(time_ms=0, length_ms=2000, pitches=(48, 60, 64, 67), **fields):
    return [note(time_ms, pitch, length_ms, **fields) for pitch in pitches]


@dataclass
class Heard:
    pitch: int
    channel: int
    on_ms: float
    settings: dict  # of its channel, as it started
    bends: list = field(default_factory=list)  # when, and how many cents
    off_ms: float = float("inf")

    @property
    def cents(self):
        return self.bends[0][1]

    def cents_at(self, time_ms):
        return [cents for at_ms, cents in self.bends if at_ms <= time_ms][-1]


class Listener:
    def __init__(self, messages):
        self.channels = defaultdict(lambda: {"program": 0, "cents": 0.0, "range": 2})
        self.notes, down = [], {}
        for time_ms, data, _ in messages:
            kind, channel = data[0] >> 4, (data[0] & 15) + 1
            settings = self.channels[channel]
            if kind == 0x9:
                assert (channel, data[1]) not in down
                heard = Heard(data[1], channel, time_ms, dict(settings), [(time_ms, settings["cents"])])
                self.notes.append(down.setdefault((channel, data[1]), heard))
            elif kind == 0x8:
                down.pop((channel, data[1])).off_ms = time_ms
            elif kind == 0xB:
                settings[data[1]] = data[2]
                if data[1] == 6 and (settings.get(101), settings.get(100)) == (0, 0):
                    settings["range"] = data[2]
            elif kind == 0xC:
                settings["program"] = data[1]
            elif kind == 0xE:
                settings["cents"] = ((data[2] << 7 | data[1]) / 8192 - 1) * 100 * settings["range"]
                for heard in down.values():
                    heard.bends += [(time_ms, settings["cents"])] * (heard.channel == channel)

    def chord_at(self, time_ms):
        """Each sounding pitch's cents, to a tenth."""
        return {n.pitch: round(n.cents_at(time_ms), 1) for n in self.notes if n.on_ms <= time_ms < n.off_ms}

    @property
    def bent(self):
        return [channel for channel, settings in self.channels.items() if settings["cents"]]
