"""Reads and checks a SoundFont's tables. The samples stay in the file until they are played."""

import struct
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

from pdmfile.files import plain
from sequencer.errors import OutputError
from sequencer.synth.sf2 import generators as g
from sequencer.synth.sf2.chunks import find_chunks, read_span
from sequencer.synth.sf2.font import (
    MAX_SAMPLE_FRAMES,
    BankError,
    Font,
    PresetNumber,
    Route,
    SampleHeader,
    Zone,
)
from sequencer.synth.sf2.modulators import is_playable

MAX_RECORDS = 2**16 + 1  # indices have 16 bits, and each table has a closing record
MAX_ZONE_PAIRS = 2**16  # in a preset, all of which a note may have to look through
MAX_MODULATORS = 64  # in a zone

Table: TypeAlias = Sequence[tuple[Any, ...]]

_RECORDS = {
    b"phdr": "<20sHHH12x",  # name, program, bank, first zone
    b"pbag": "<HH",  # a zone's first generator and first modulator
    b"pmod": "<HHhHH",  # source, generator, amount, amount's source, transform
    b"pgen": "<Hh",  # generator, amount
    b"inst": "<20sH",  # name, first zone
    b"ibag": "<HH",
    b"imod": "<HHhHH",
    b"igen": "<Hh",
    b"shdr": "<20s5IBb2xH",  # name, start, end, loop start, loop end, rate, key, correction, type
}
_COMPRESSED, _IN_ROM = 0x10, 0x8000
_ALL = 127 << 8  # a range has its top in the high byte


def read_font(path: Path) -> Font:
    """Raises BankError for a file that is no playable SoundFont, and OutputError if it cannot be read."""
    with opened(path) as file:
        chunks = find_chunks(file)
        if missing := [name.decode() for name in (b"ifil", b"smpl", *_RECORDS) if name not in chunks]:
            raise BankError(f"damaged: it has no {missing[0]} chunk")
        if (version := int.from_bytes(read_span(file, chunks[b"ifil"][:2]), "little")) not in (2, 3):
            raise BankError(f"a SoundFont of version {version}; only 2 and 3 can be played")
        tables = {name: _table(file, name, chunks[name]) for name in _RECORDS}
        name = _text(read_span(file, chunks.get(b"INAM", range(0))[:256]))
        return _font(name, tables, chunks[b"smpl"])


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    """Open a bank, and put its path in front of any fault."""
    try:
        if path.exists() and not path.is_file():
            raise OutputError(f"{path}: cannot be read: it is a folder or a device, not a file")
        with path.open("rb") as file:
            yield file
    except BankError as fault:
        raise BankError(f"{path}: {fault}") from None
    except OutputError:
        raise
    except OSError as fault:
        raise OutputError(f"{path}: cannot be read: {fault.strerror}") from None


def _table(file: BinaryIO, name: bytes, span: range) -> Table:
    count, spare = divmod(len(span), struct.calcsize(_RECORDS[name]))
    if spare:
        raise BankError(f"damaged: its {name.decode()} table ends within a record")
    if count > MAX_RECORDS:
        raise BankError(
            f"too large: its {name.decode()} table has {count:,} records, of at most {MAX_RECORDS:,}"
        )
    return list(struct.iter_unpack(_RECORDS[name], read_span(file, span)))


def _font(name: str, tables: Mapping[bytes, Table], data: range) -> Font:
    headers = tables[b"shdr"][:-1]
    instruments = _zone_lists(
        [tables[n] for n in (b"inst", b"ibag", b"igen", b"imod")], g.SAMPLE, len(headers)
    )
    # A sound card's ROM is not to be had, and an empty sample is silent.
    silent = {at for at, (_, start, end, *_, kind) in enumerate(headers) if kind & _IN_ROM or start == end}
    instruments = [[zone for zone in zones if zone.target not in silent] for zones in instruments]
    used = {zone.target for zones in instruments for zone in zones}
    samples = [
        _sample(header, data) if at in used else SampleHeader("", 0, 0) for at, header in enumerate(headers)
    ]
    layers = _zone_lists(
        [tables[n] for n in (b"phdr", b"pbag", b"pgen", b"pmod")], g.INSTRUMENT, len(instruments)
    )
    presets: dict[PresetNumber, Sequence[Zone]] = {}
    for (label, program, bank, _), zones in zip(tables[b"phdr"], layers, strict=False):
        pairs = sum(len(instruments[zone.target]) for zone in zones)
        if pairs > MAX_ZONE_PAIRS:
            raise BankError(f"too large: {_text(label)!r} has {pairs:,} zones, of at most {MAX_ZONE_PAIRS:,}")
        if pairs:
            presets.setdefault((bank, program), zones)
    if not presets:
        raise BankError("holds no sounds")
    return Font(name, presets, instruments, samples)


def _zone_lists(tables: Sequence[Table], target: int, targets: int) -> list[list[Zone]]:
    """The zones of each preset, or of each instrument. `target` is the generator that ends a zone."""
    owners, bags, generators, modulators = tables
    zone_spans = _spans([owner[-1] for owner in owners], len(bags) - 1)
    generator_spans = _spans([bag[0] for bag in bags], len(generators))
    modulator_spans = _spans([bag[1] for bag in bags], len(modulators))
    lists = []
    for span in zone_spans:
        zones: list[Zone] = []
        shared: tuple[dict[int, int], dict[Route, int]] = {}, {}
        for at in range(span.start, span.stop):
            values = _generators(generators[generator_spans[at]], target)
            routes = _modulators(modulators[modulator_spans[at]])
            if target in values:
                if (index := values.pop(target)) >= targets:
                    what = "sample" if target == g.SAMPLE else "instrument"
                    raise BankError(f"damaged: a zone names {what} {index}, and there are only {targets}")
                zones.append(_zone(index, shared[0] | values, shared[1] | routes))
            elif at == span.start:
                shared = values, routes
        lists.append(zones)
    return lists


def _spans(starts: list[int], limit: int) -> list[slice]:
    if any(start > stop for start, stop in pairwise([*starts, limit])):
        raise BankError("damaged: its tables point outside each other")
    return [slice(*pair) for pair in pairwise(starts)]


def _generators(records: Table, target: int) -> dict[int, int]:
    values = {}
    for number, amount in records:
        if number < g.COUNT:
            values[number] = amount & 0xFFFF if number in g.UNSIGNED else amount
        if number == target:
            break
    return values


def _modulators(records: Table) -> dict[Route, int]:
    routes = (
        (Route(source, to, by, how), amount) for source, to, amount, by, how in records[:MAX_MODULATORS]
    )
    return {route: amount for route, amount in routes if is_playable(route)}


def _zone(target: int, values: dict[int, int], routes: Mapping[Route, int]) -> Zone:
    keys, velocities = (values.pop(number, _ALL) for number in (g.KEY_RANGE, g.VELOCITY_RANGE))
    return Zone(target, _range(keys), _range(velocities), values, routes)


def _range(amount: int) -> range:
    return range(amount & 0xFF, (amount >> 8) + 1)


def _sample(header: tuple[Any, ...], data: range) -> SampleHeader:
    label, start, end, loop_start, loop_end, rate_hz, key, correction_cents, kind = header
    name, compressed = _text(label), bool(kind & _COMPRESSED)
    # A compressed sample is placed in bytes, and its loop counts from its own start.
    frame_bytes, origin = (1, 0) if compressed else (2, start)
    if not (start < end and end * frame_bytes <= len(data) and rate_hz):
        raise BankError(f"damaged: the sample {name!r} has no place in the file, or no rate")
    if end - start > MAX_SAMPLE_FRAMES:
        raise BankError(f"too large: the sample {name!r} passes the limit of {MAX_SAMPLE_FRAMES:,} frames")
    return SampleHeader(
        name=name,
        rate_hz=rate_hz,
        root_key=key if key < 128 else 60,
        loop=(loop_start - origin, loop_end - origin),
        correction_cents=correction_cents,
        place=data[start * frame_bytes : end * frame_bytes],
        compressed=compressed,
    )


def _text(data: bytes) -> str:
    return plain(data.partition(b"\0")[0].decode("latin-1")).strip()
