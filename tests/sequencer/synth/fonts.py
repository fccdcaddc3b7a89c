"""Writing small SoundFonts, whose sound can be worked out by hand."""

import io
import math
import struct
from dataclasses import dataclass

import numpy as np
import soundfile

from sequencer.synth.banks import Bank
from sequencer.synth.sf2 import generators as g

LOOPED = {g.LOOP_MODE: 1}


@dataclass
class Sample:
    wave: np.ndarray
    loop: tuple = (0, 0)
    rate_hz: int = 44_000
    key: int = 69
    cents: int = 0
    kind: int = 1


def sine(hz=440, seconds=0.2, **fields):
    """Its loop is the second half, which holds whole periods at any multiple of 10 Hz."""
    frames = round(seconds * 44_000)
    return Sample(0.5 * np.sin(2 * np.pi * hz * np.arange(frames) / 44_000), (frames // 2, frames), **fields)


def timecents(seconds):
    return round(1200 * math.log2(seconds))


def cents(hz):
    return round(1200 * math.log2(hz / 8.176))


def span(low, high):
    return low | high << 8


def chunk(name, data, pad=True):
    return name + struct.pack("<I", len(data)) + data + b"\0" * (len(data) % 2 * pad)


def tables(owners, header, names):
    """A zone is a dict of generators, and of modulators: (source, generator, amount's source, transform)."""
    headers = bags = generators = modulators = b""
    for fields, zones in [*owners, (None, [{}])]:
        headers += header(fields, len(bags) // 4)
        for zone in zones:
            bags += struct.pack("<HH", len(generators) // 4, len(modulators) // 10)
            for key, amount in sorted(zone.items(), key=lambda item: item[0] in (g.SAMPLE, g.INSTRUMENT)):
                if isinstance(key, tuple):
                    source, generator, by, transform = (*key, 0, 0)[:4]
                    modulators += struct.pack("<HHhHH", source, generator, amount, by, transform)
                else:
                    generators += struct.pack("<HH", key, amount & 0xFFFF)
    return b"".join(map(chunk, names, (headers, bags, modulators + bytes(10), generators + bytes(4))))


def font_bytes(presets, instruments, samples, *, compressed=False, name="Test", pad=True):
    data = headers = b""
    for sample in samples:
        if compressed:
            soundfile.write(
                ogg := io.BytesIO(), sample.wave, sample.rate_hz, format="OGG", compression_level=0
            )
            place = (len(data), len(data := data + ogg.getvalue()), *sample.loop)
        else:
            start = len(data) // 2
            data += np.rint(sample.wave * 32767).astype("<i2").tobytes() + bytes(92)
            place = (start, start + len(sample.wave), *(start + frame for frame in sample.loop))
        fields = sample.rate_hz, sample.key, sample.cents, 0, sample.kind | 0x10 * compressed
        headers += struct.pack("<20s5IBbHH", b"tone", *place, *fields)
    data += b"\1" * (compressed and len(data) % 2 == 0)  # an odd size, for `pad` to matter
    pdta = tables(
        presets.items(),
        lambda number, bag: struct.pack("<20sHHH12x", b"preset", *(number or (0, 0))[::-1], bag),
        (b"phdr", b"pbag", b"pmod", b"pgen"),
    )
    pdta += tables(
        enumerate(instruments),
        lambda _, bag: struct.pack("<20sH", b"", bag),
        (b"inst", b"ibag", b"imod", b"igen"),
    )
    info = chunk(b"ifil", struct.pack("<HH", 2 + compressed, 4)) + chunk(b"INAM", name.encode() + b"\0")
    lists = (
        b"INFO" + info,
        b"sdta" + chunk(b"smpl", data, pad),
        b"pdta" + pdta + chunk(b"shdr", headers + bytes(46)),
    )
    return chunk(b"RIFF", b"sfbk" + b"".join(chunk(b"LIST", body, pad) for body in lists), pad)


def write_font(path, *zones, preset=None, samples=None, programs=((0, 0),), **options):
    """One instrument. A zone plays sample 0 unless it names another, or None to be the global zone."""
    zones = [{k: v for k, v in ({g.SAMPLE: 0} | zone).items() if v is not None} for zone in zones or [LOOPED]]
    presets = {number: [{g.INSTRUMENT: 0, **(preset or {})}] for number in programs}
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(font_bytes(presets, [zones], samples or [sine()], **options))
    return Bank(path)
