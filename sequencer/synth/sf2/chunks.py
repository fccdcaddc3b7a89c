"""The RIFF layer of a SoundFont: where its name, its sample data and its tables lie."""

import os
import struct
from collections.abc import Iterator
from typing import BinaryIO

from sequencer.synth.sf2.font import BankError

MAX_FILE_BYTES = 2**32 + 8  # all that RIFF can count
MAX_CHUNKS = 256  # in one list

_HEAD = struct.Struct("<4sI")


def find_chunks(file: BinaryIO) -> dict[bytes, range]:
    """Each chunk's bytes in the file, by its name. Nothing but their headers is read."""
    size = file.seek(0, os.SEEK_END)
    head = read_span(file, range(min(12, size)))
    if head[:4] != b"RIFF" or head[8:] != b"sfbk":
        kind = "a DLS bank, not a SoundFont" if head[8:] == b"DLS " else "not a SoundFont"
        raise BankError(f"{kind}; give an .sf2 or .sf3 file")
    if size > MAX_FILE_BYTES:
        raise BankError("larger than the 4 GB that a SoundFont can hold")
    whole = 8 + int.from_bytes(head[4:8], "little")
    if size < whole:
        raise BankError(f"cut short, at {size:,} of {whole:,} bytes; download or copy it again")
    return {
        name: span
        for kind, outer in _chunks(file, range(12, whole))
        if kind == b"LIST"
        for name, span in _chunks(file, outer[4:])
    }


def read_span(file: BinaryIO, span: range) -> bytes:
    file.seek(span.start)
    data = file.read(len(span))
    if len(data) < len(span):
        raise BankError("cut short; download or copy it again")
    return data


def _chunks(file: BinaryIO, within: range) -> Iterator[tuple[bytes, range]]:
    start = within.start
    for _ in range(MAX_CHUNKS):
        if start + _HEAD.size > within.stop:
            return
        name, size = _HEAD.unpack(read_span(file, range(start, start + _HEAD.size)))
        span = range(start + _HEAD.size, start + _HEAD.size + size)
        if span.stop > within.stop:
            raise BankError(f"damaged: the chunk at byte {start:,} runs past its end")
        yield name, span
        # RIFF pads an odd size with a zero, but most writers of .sf3 do not.
        padded = (
            size % 2 and span.stop < within.stop and read_span(file, range(span.stop, span.stop + 1)) == b"\0"
        )
        start = span.stop + bool(padded)
    raise BankError(f"damaged: no chunk starts at byte {start:,}")
