"""Reading OSC 1.0 packets, and their address patterns. Only numbers are taken, so none can name a file."""

import math
import re
import struct
from collections.abc import Iterator
from fnmatch import fnmatchcase

_NUMBERS_ONLY = re.compile(rb"(/[\x21-\x7e]{1,127})\0{1,4}(?:,([ifdhTFN]{0,4})\0|\Z)")
_STRUCT_CODES = {"i": ">i", "f": ">f", "d": ">d", "h": ">q"}
_BUNDLE = b"#bundle\0"
_TOKEN = re.compile(r"\{[^{}]*\}|\[[^\]]+\]|[?*]|[^?*{\[]+|.")


def messages_in(packet: bytes) -> Iterator[tuple[str, list[float]]]:
    """The address and numbers of each message that is whole. A bundle's time tag is not waited for."""
    if packet.startswith(_BUNDLE):
        at = len(_BUNDLE) + 8
        while (size := int.from_bytes(packet[at : at + 4])) and at + 4 + size <= len(packet):
            yield from messages_in(packet[at + 4 : at + 4 + size])
            at += 4 + size
    elif match := _NUMBERS_ONLY.match(packet):
        tags, at, numbers = (match[2] or b"").decode(), 4 * math.ceil(match.end() / 4), []
        if at + sum(struct.calcsize(_STRUCT_CODES.get(tag, "")) for tag in tags) != len(packet):
            return
        for tag in tags.replace("N", ""):
            code = _STRUCT_CODES.get(tag, "")
            numbers.append(float(struct.unpack_from(code, packet, at)[0] if code else tag == "T"))
            at += struct.calcsize(code)
        if all(map(math.isfinite, numbers)):
            yield match[1].decode(), numbers


def is_pattern(address: str) -> bool:
    return not set(address).isdisjoint("?*[{")


def fits(pattern: str, address: str) -> bool:
    """`?`, `*`, `[a-z]`, `[!a-z]` and `{one,other}` each stay within one part of the address."""
    patterns, parts = pattern.split("/"), address.split("/")
    return len(patterns) == len(parts) and all(map(_part_fits, patterns, parts))


def _part_fits(pattern: str, part: str) -> bool:
    """It follows all the ways at once. A regular expression could try them one by one for minutes."""
    reached = {0}
    for token in _TOKEN.findall(pattern):
        if token == "*":
            reached = set(range(min(reached), len(part) + 1))
        elif token == "?" or token[0] == "[":
            reached = {at + 1 for at in reached if fnmatchcase(part[at : at + 1], token)}
        else:
            words = token[1:-1].split(",") if token[0] == "{" and token[-1] == "}" else [token]
            reached = {at + len(word) for at in reached for word in words if part.startswith(word, at)}
        if not reached:
            return False
    return len(part) in reached
